// A filter in words: one chip for each part that can be removed.

import type { SiteField, SiteLayer } from "../../core/api/site.js";
import { t } from "../messages/index.js";
import { formatDistance, formatValue } from "../ui/format.js";
import {
  EMPTY_TEXT,
  parameterFor,
  readRange,
  takesRanges,
  toggled,
  withoutField,
  withValues,
} from "./filter.js";
import { nearOf, readArea, withNear } from "./place.js";

export interface Chip {
  /** The same while a value is being dragged. */
  key: string;
  text: string;
  /** The filter without this chip. */
  without: string;
  /** The chips of one field are alternatives, so only dropping all of them loosens the filter. */
  group: { text: string; without: string };
}

function rangeText(field: SiteField, text: string): string {
  const [from, to] = readRange(text).map((end) => end && formatValue(field, end));
  const isTime = field.type === "date" || field.type === "timestamp";
  if (from && to) return from === to ? from : `${from} – ${to}`;
  if (from) return `${isTime ? "from" : "at least"} ${from}`;
  return `${isTime ? "until" : "at most"} ${to}`;
}

function fieldText(field: SiteField, value: string): string {
  if (takesRanges(field)) return `${field.label}: ${rangeText(field, value)}`;
  if (field.type === "boolean")
    return `${field.label}: ${/^(true|1)$/i.test(value) ? t("value.yes") : t("value.no")}`;
  return `${field.label}: ${value === EMPTY_TEXT ? "empty" : value}`;
}

function otherText(name: string, value: string): string {
  if (name === "q") return `“${value}”`;
  if (name === "bbox") return t("chip.bbox");
  if (name === "filter") return readArea(value) ? t("chip.area") : value;
  return `${name}: ${value}`;
}

function loneChip(key: string, text: string, without: string): Chip {
  return { key, text, without, group: { text, without } };
}

function nearChip(filter: string): Chip {
  const radius = nearOf(filter)?.radiusMetres;
  const text = radius === undefined ? t("spatial.nearPoint") : `Within ${formatDistance(radius)}`;
  return loneChip("near", text, withNear(filter, undefined));
}

export function chipsOf(layer: SiteLayer, filter: string): Chip[] {
  const chips = [...new URLSearchParams(filter)].map(([name, value], index): Chip => {
    if (name === "near" || name === "radius") return nearChip(filter);
    const without = toggled(filter, name, value, false);
    if (name === "bbox") return loneChip(name, otherText(name, value), withValues(without, "bbox-crs", []));
    const field = layer.fields.find((one) =>
      name === "missing" ? one.name === value : parameterFor(one) === name,
    );
    const key = name === "q" || (field && takesRanges(field)) ? `${name} ${index}` : `${name}=${value}`;
    if (!field) return loneChip(key, otherText(name, value), without);
    const text = name === "missing" ? `${field.label}: not given` : fieldText(field, value);
    return { key, text, without, group: { text: field.label, without: withoutField(filter, field) } };
  });
  return [...new Map(chips.map((chip) => [chip.key, chip])).values()];
}
