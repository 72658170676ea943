// The parts of a layer as SQL. Columns are not qualified, so a query has the layer's table alone in scope.

import type { Field, Layer } from "../../catalogue/layers/layer.js";
import { st } from "../../database/postgis.js";
import { identifier, Sql, sql } from "../../database/sql.js";

export const LON_LAT_SRID = 4326;

export function tableSql(layer: Layer): Sql {
  return identifier(layer.schema, layer.table);
}

export function keySql(layer: Layer): Sql | undefined {
  return layer.key && identifier(layer.key.column);
}

/** The column as it is stored. */
export function columnSql(field: Field): Sql {
  return identifier(field.column);
}

export function hasTimeZone(field: Field): boolean {
  return field.type === "timestamp" && !field.sqlType.includes("without time zone");
}

/** An SRID is written inline, because PostgreSQL cannot choose among overloads for an untyped parameter. */
export function sridSql(srid: number): Sql {
  return new Sql(srid.toFixed(0));
}

/** The layer's geometry, never geography, in the given SRID with x first. */
export function geometrySql(layer: Layer, srid: number = LON_LAT_SRID): Sql {
  const stored = layer.geometry;
  const column = identifier(stored.column);
  const geometry = stored.geography ? sql`${column}::geometry` : column;
  return stored.srid === srid ? geometry : st.transform(geometry, sridSql(srid));
}

/** The same with curves and surfaces turned into lines and polygons, as GeoJSON, GEOS and geography need. */
export function simpleGeometrySql(layer: Layer, srid: number = LON_LAT_SRID): Sql {
  const geometry = geometrySql(layer, srid);
  return layer.geometry.kind === "point" ? geometry : sql`ST_ForceSFS(${geometry})`;
}
