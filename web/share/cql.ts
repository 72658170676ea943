// A filter as CQL2 text, which is the only form that WMS takes.

import type { SiteField, SiteLayer } from "../../core/api/site.js";
import { takesRanges } from "../../core/fields/roles.js";
import { FIELD_TYPES } from "../../core/fields/types.js";
import { EMPTY_TEXT, endOfDay, quoteProperty, readBoolean, readRange } from "../../core/filter/literals.js";
import { pageParameterFor } from "../../core/filter/parameter-names.js";
import { valuesOf } from "../../core/filter/query-string.js";
import { nearOf } from "../../core/filter/spatial.js";
import { circleAround } from "../../core/geo/earth.js";
import { t } from "../messages/index.js";

export interface Cql {
  text: string;
  /** How it differs from the filter, where CQL2 cannot express a part. */
  caveats: string[];
}

function literal(field: SiteField, text: string, isUpperEnd = false): string {
  const quoted = `'${text.replaceAll("'", "''")}'`;
  const { kind, whole } = FIELD_TYPES[field.type];
  if (kind === "number") return text;
  if (kind === "boolean") return String(readBoolean(text) === true);
  if (kind !== "time") return text === EMPTY_TEXT ? "''" : quoted;
  if (whole) return `DATE('${text.slice(0, 10)}')`;
  if (text.includes("T")) return `TIMESTAMP(${quoted})`;
  // A date as the end of a range of instants stands for that whole day.
  return `TIMESTAMP('${isUpperEnd ? endOfDay(text) : `${text}T00:00:00Z`}')`;
}

function joined(parts: string[], operator: "AND" | "OR"): string {
  return parts.length > 1 ? `(${parts.join(` ${operator} `)})` : (parts[0] ?? "");
}

function fieldCondition(field: SiteField, filter: string): string {
  const name = quoteProperty(field.name);
  const alternatives = valuesOf(filter, pageParameterFor(field)).map((value) => {
    if (!takesRanges(field)) return `${name}=${literal(field, value)}`;
    const [from, to] = readRange(value);
    const ends = [from && `${name}>=${literal(field, from)}`, to && `${name}<=${literal(field, to, true)}`];
    return joined(ends.filter(Boolean), "AND");
  });
  if (valuesOf(filter, "missing").includes(field.name)) alternatives.push(`${name} IS NULL`);
  return joined(alternatives.filter(Boolean), "OR");
}

export function toCql(layer: SiteLayer, filter: string): Cql {
  const query = new URLSearchParams(filter);
  const intersects = (shape: string): string => `S_INTERSECTS(${layer.geometryName},${shape})`;
  const conditions = [
    ...layer.fields.map((field) => fieldCondition(field, filter)),
    ...query.getAll("bbox").map((box) => intersects(`BBOX(${box})`)),
    ...query.getAll("filter").map((expression) => `(${expression})`),
  ];
  const caveats = [];
  const near = nearOf(filter);
  if (near?.radiusMetres) {
    const corners = circleAround(near.position, near.radiusMetres).filter((_, index) => index % 2 === 0);
    const ring = corners.map((corner) => corner.map((degrees) => degrees.toFixed(5)).join(" "));
    conditions.push(intersects(`POLYGON((${ring}))`));
    caveats.push(t("gis.radiusAsPolygon"));
  }
  if (query.has("q")) caveats.push(t("gis.withoutSearch"));
  for (const name of ["datetime", "id"]) {
    if (query.has(name) && !layer.fields.some((field) => pageParameterFor(field) === name))
      caveats.push(t("gis.withoutParameter", { name }));
  }
  return { text: conditions.filter(Boolean).join(" AND "), caveats };
}
