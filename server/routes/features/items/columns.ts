// Every value leaves the database as text, and reaches the caller without passing through a JavaScript number
// or Date. That keeps bigint, numeric and microseconds exact, and is quicker too.

import type { Field, Layer } from "../../../catalogue/layers/layer.js";
import { st } from "../../../database/postgis.js";
import { type Sql, sql } from "../../../database/sql.js";
import { columnSql, geometrySql, hasTimeZone, simpleGeometrySql } from "../../../query/sql/layer-sql.js";
import { distanceSql } from "../../../query/sql/spatial-sql.js";
import type { LonLat } from "../../../query/terms/term.js";
import type { FieldSelection } from "./selection.js";

/**
 * The geometry, the distance and each field, or else one whole GeoJSON feature. After either come the order
 * keys, of which the last is the id.
 */
export type Row = (string | null)[];

export const GEOMETRY_AT = 0;
export const DISTANCE_AT = 1;
export const FIELDS_AT = 2;

/** `xy` is the two coordinates of a point with a comma between them. */
export type GeometryEncoding = "geojson" | "wkt" | "xy";

/** PostGIS prints the fewest digits that give the same double, so this only has to be enough. */
const EXACT_DECIMALS = sql`24`;
/** Of a degree, a tenth of a millimetre. Further digits of a transformed coordinate are noise. */
const TRANSFORMED_DECIMALS = sql`9`;

export function fieldTextSql(field: Field): Sql {
  const column = columnSql(field);
  if (field.type === "array") return sql`to_json(${column})::text`;
  if (field.type !== "timestamp") return sql`${column}::text`;
  if (!hasTimeZone(field)) return sql`(to_json(${column}) #>> '{}')`;
  const inUtc = sql`(to_json(${column} at time zone 'UTC') #>> '{}')`;
  return sql`(${inUtc} || case when isfinite(${column}) then 'Z' else '' end)`;
}

/** PostGIS writes no GeoJSON for a collection inside another. */
function flattenedSql(geometry: Sql): Sql {
  return sql`case
    when GeometryType(${geometry}) not like 'GEOMETRYCOLLECTION%' then ${geometry}
    when ${st.asText(geometry)} not like '_%GEOMETRYCOLLECTION%' then ${geometry}
    else ST_ForceCollection(ST_CollectionHomogenize(${geometry})) end`;
}

export function geometryTextSql(
  { layer, crs, skipGeometry }: FieldSelection,
  encoding: GeometryEncoding,
): Sql {
  if (skipGeometry) return sql`null::text`;
  const whole = geometrySql(layer, crs.srid);
  if (encoding === "xy") return sql`${st.x(whole)} || ',' || ${st.y(whole)}`;
  const decimals = layer.geometry.srid === crs.srid ? EXACT_DECIMALS : TRANSFORMED_DECIMALS;
  if (encoding === "wkt") return sql`ST_AsText(${whole}, ${decimals})`;

  let geometry = simpleGeometrySql(layer, crs.srid);
  if (layer.geometry.kind === "mixed") geometry = flattenedSql(geometry);
  if (crs.northFirst) geometry = sql`ST_FlipCoordinates(${geometry})`;
  return sql`ST_AsGeoJSON(${geometry}, ${decimals}, 0)`;
}

export function distanceTextSql(layer: Layer, near: LonLat): Sql {
  return sql`round(${distanceSql(layer, near)}::numeric, 2)::float8::text`;
}

/** The start of a `Row`, up to its order keys. */
export function featureColumnsSql(projection: FieldSelection, encoding: GeometryEncoding): Sql[] {
  const { layer, near, fields } = projection;
  const distance = near ? distanceTextSql(layer, near) : sql`null`;
  return [geometryTextSql(projection, encoding), distance, ...fields.map(fieldTextSql)];
}
