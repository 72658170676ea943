// Every value leaves the database as text, and reaches the caller without passing through a JavaScript number
// or Date. That keeps bigint, numeric and microseconds exact, and is quicker too.

import type { Field, Layer } from "../../../catalogue/layers/layer.js";
import { st } from "../../../database/postgis.js";
import { type Sql, sql } from "../../../database/sql.js";
import { geometrySql, simpleGeometrySql } from "../../../query/sql/layer-sql.js";
import { distanceSql } from "../../../query/sql/spatial-sql.js";
import { fieldSql } from "../../../query/sql/type-sql.js";
import type { LonLatPoint } from "../../../query/terms/term.js";
import type { FieldSelection } from "./selection.js";

/**
 * A row holds either the geometry, the distance and each field, or one whole GeoJSON feature. Its order keys
 * follow, and the last of those is the id.
 */
export type Row = (string | null)[];

export const GEOMETRY_INDEX = 0;
export const DISTANCE_INDEX = 1;
export const FIELDS_INDEX = 2;

/** `xy` is the two coordinates of a point with a comma between them. */
export type GeometryEncoding = "geojson" | "wkt" | "xy";

/** An upper limit alone: PostGIS prints the fewest digits that read back as the same double. */
const EXACT_DECIMALS = sql`24`;
/** In degrees, this is a tenth of a millimetre. Further digits of a transformed coordinate are noise. */
const TRANSFORMED_DECIMALS = sql`9`;

export function fieldTextSql(field: Field): Sql {
  return fieldSql(field, "text");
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

export function distanceTextSql(layer: Layer, near: LonLatPoint): Sql {
  return sql`round(${distanceSql(layer, near)}::numeric, 2)::float8::text`;
}

/** The start of a `Row`, up to its order keys. */
export function featureColumnsSql(selection: FieldSelection, encoding: GeometryEncoding): Sql[] {
  const { layer, near, fields } = selection;
  const distance = near ? distanceTextSql(layer, near) : sql`null`;
  return [geometryTextSql(selection, encoding), distance, ...fields.map(fieldTextSql)];
}
