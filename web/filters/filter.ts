// Reads and changes a filter, which is the query string that the API takes.
import type { SiteField, SiteLayer } from "../../core/api/site.js";
import { PAGE_PARAMETERS } from "../state/address.js";

const FIELD_PREFIX = "properties.";
const FILTER_PARAMETERS = [
  ...["q", "bbox", "bbox-crs", "near", "radius", "datetime", "missing"],
  ...["filter", "filter-lang", "filter-crs"],
];
const RESERVED = [
  ...FILTER_PARAMETERS,
  ...PAGE_PARAMETERS,
  ...["limit", "offset", "cursor", "properties", "skipGeometry", "f", "facet-search", "cluster-property"],
];
/** An empty parameter is ignored, so empty text has this spelling. */
export const EMPTY_TEXT = '""';

export function parameterFor({ name }: SiteField): string {
  return RESERVED.includes(name) || name.startsWith(FIELD_PREFIX) ? FIELD_PREFIX + name : name;
}

/**
 * Keeps the parameters that filter the layer, each field under one name. Shared links gather others, such
 * as `utm_source`, which the API would refuse.
 */
export function splitFilter(layer: SiteLayer, query = ""): { filter: string; ignored: string[] } {
  const filter = new URLSearchParams();
  const ignored = new Set<string>();
  for (const [name, value] of new URLSearchParams(query)) {
    if (value === "") continue;
    const field = layer.fields.find((one) => name === parameterFor(one) || name === FIELD_PREFIX + one.name);
    if (field) filter.append(parameterFor(field), value);
    else if (FILTER_PARAMETERS.includes(name) || (name === "id" && layer.hasIds)) filter.append(name, value);
    else ignored.add(name);
  }
  return { filter: String(filter), ignored: [...ignored] };
}

export function valuesOf(filter: string, name: string): string[] {
  return new URLSearchParams(filter).getAll(name);
}

/** The parameter keeps its place, so that chips do not jump about. */
export function withValues(filter: string, name: string, values: string[]): string {
  const entries = [...new URLSearchParams(filter)];
  const place = entries.findIndex(([other]) => other === name);
  const others = entries.filter(([other]) => other !== name);
  others.splice(
    place < 0 ? others.length : place,
    0,
    ...values.map((value): [string, string] => [name, value]),
  );
  return String(new URLSearchParams(others));
}

export function toggled(filter: string, name: string, value: string, isOn: boolean): string {
  const others = valuesOf(filter, name).filter((other) => other !== value);
  return withValues(filter, name, isOn ? [...others, value] : others);
}

export function withoutField(filter: string, field: SiteField): string {
  return toggled(withValues(filter, parameterFor(field), []), "missing", field.name, false);
}

/** An open end is "". */
export type RangeTexts = [from: string, to: string];

export function readRange(text = ".."): RangeTexts {
  const dots = text.indexOf("..");
  return dots < 0 ? [text, text] : [text.slice(0, dots), text.slice(dots + 2)];
}

export function withRange(filter: string, field: SiteField, [from, to]: RangeTexts): string {
  return withValues(filter, parameterFor(field), from || to ? [`${from}..${to}`] : []);
}

export function takesRanges({ type }: SiteField): boolean {
  return type === "integer" || type === "decimal" || type === "date" || type === "timestamp";
}
