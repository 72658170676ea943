// The coordinate spaces of vector tiles. All have their origin in the north-west corner of Web Mercator.
// World units are integers below 2^32. A tile is 512 pixels, 4096 tile units or 32 cells wide.
import { st } from "../../database/postgis.js";
import { type Sql, sql } from "../../database/sql.js";

export const WORLD_UNITS = 2 ** 32;
export const TILE_UNITS = 4096;
export const TILE_PIXELS = 512;
export const UNITS_PER_PIXEL: number = TILE_UNITS / TILE_PIXELS;
/** At this zoom, one tile unit is one world unit. */
export const MAX_ZOOM = 20;

/** Clamps with float8smaller and float8larger because, unlike LEAST and GREATEST, they keep a null. */
function worldUnitsSql(fraction: Sql): Sql {
  return sql`float8smaller(float8larger(floor((${fraction}) * 4294967296), 0), 4294967295)::int8`;
}

/**
 * A point's x and y in world units, or nulls. The snapshot also has PostGIS project its points, so that both row
 * sources round in the same way.
 */
export function worldPositionSql(point: Sql): [x: Sql, y: Sql] {
  const latitude = sql`float8smaller(float8larger(${st.y(point)}, -86), 86)`;
  return [
    worldUnitsSql(sql`${st.x(point)} / 360 + 0.5`),
    worldUnitsSql(sql`0.5 - atanh(sin(radians(${latitude}))) / (2 * pi())`),
  ];
}
