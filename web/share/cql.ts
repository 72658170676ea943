// A filter as CQL2 text, which is the only form that WMS takes.

import type { SiteField, SiteLayer } from "../../core/api/site.js";
import { circleAround } from "../../core/geo/earth.js";
import { EMPTY_TEXT, parameterFor, readRange, takesRanges, valuesOf } from "../filters/filter.js";
import { nearOf } from "../filters/place.js";
import { t } from "../messages/index.js";

export interface Cql {
  text: string;
  /** How it differs from the filter, where CQL2 cannot express a part. */
  caveats: string[];
}

function literal({ type }: SiteField, text: string, isUpperEnd = false): string {
  const quoted = `'${text.replaceAll("'", "''")}'`;
  if (type === "integer" || type === "decimal") return text;
  if (type === "boolean") return String(/^(true|1)$/i.test(text));
  if (type === "date") return `DATE('${text.slice(0, 10)}')`;
  if (type !== "timestamp") return text === EMPTY_TEXT ? "''" : quoted;
  // A date as the end of a range of instants stands for that whole day.
  return text.includes("T")
    ? `TIMESTAMP(${quoted})`
    : `TIMESTAMP('${text}T${isUpperEnd ? "23:59:59.999999" : "00:00:00"}Z')`;
}

function joined(parts: string[], operator: "AND" | "OR"): string {
  return parts.length > 1 ? `(${parts.join(` ${operator} `)})` : (parts[0] ?? "");
}

function fieldCondition(field: SiteField, filter: string): string {
  const name = `"${field.name.replaceAll('"', '""')}"`;
  const alternatives = valuesOf(filter, parameterFor(field)).map((value) => {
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
  const meets = (shape: string): string => `S_INTERSECTS(${layer.geometryName},${shape})`;
  const conditions = [
    ...layer.fields.map((field) => fieldCondition(field, filter)),
    ...query.getAll("bbox").map((box) => meets(`BBOX(${box})`)),
    ...query.getAll("filter").map((expression) => `(${expression})`),
  ];
  const caveats = [];
  const near = nearOf(filter);
  if (near?.radiusMetres) {
    const corners = circleAround(near.position, near.radiusMetres).filter((_, index) => index % 2 === 0);
    conditions.push(
      meets(`POLYGON((${corners.map((corner) => corner.map((degrees) => degrees.toFixed(5)).join(" "))}))`),
    );
    caveats.push(t("gis.radiusAsPolygon"));
  }
  if (query.has("q")) caveats.push(t("gis.withoutSearch"));
  for (const name of ["datetime", "id"]) {
    if (query.has(name) && !layer.fields.some((field) => parameterFor(field) === name))
      caveats.push(t("gis.withoutParameter", { name }));
  }
  return { text: conditions.filter(Boolean).join(" AND "), caveats };
}
