// The coordinate spaces of vector tiles. All have their origin in the north-west corner of Web Mercator.
// World units are whole numbers below 2^32. A tile is 512 pixels, 4096 tile units or 32 cells wide.

import type { LonLatBounds } from "../../../core/geo/extent.js";
import { st } from "../../database/postgis.js";
import { type Sql, sql } from "../../database/sql.js";

export const WORLD_UNITS = 2 ** 32;
export const TILE_UNITS = 4096;
export const TILE_PIXELS = 512;
export const UNITS_PER_PIXEL: number = TILE_UNITS / TILE_PIXELS;
/** Here one tile unit is one world unit. */
export const MAX_ZOOM = 20;

const MAX_LATITUDE = 85.0511287798066;

/** Rows count from the north. */
export interface TileAddress {
  z: number;
  x: number;
  y: number;
}

/** From 0 to 1 across the world. */
export function mercatorX(longitude: number): number {
  return longitude / 360 + 0.5;
}

/** From 0 to 1 down the world. What lies nearer a pole than the map reaches goes on its edge. */
export function mercatorY(latitude: number): number {
  const clamped = Math.max(-MAX_LATITUDE, Math.min(MAX_LATITUDE, latitude));
  const sine = Math.sin((clamped * Math.PI) / 180);
  return 0.5 - Math.log((1 + sine) / (1 - sine)) / (4 * Math.PI);
}

export function longitudeAt(eastward: number): number {
  return (eastward - 0.5) * 360;
}

/** The map's edges give the poles, since the rows there stand for everything beyond. */
export function latitudeAt(southward: number): number {
  if (southward <= 0) return 90;
  if (southward >= 1) return -90;
  return (Math.atan(Math.sinh(Math.PI * (1 - 2 * southward))) * 180) / Math.PI;
}

export function tileBounds({ z, x, y }: TileAddress, marginPixels: number): LonLatBounds {
  const margin = marginPixels / TILE_PIXELS;
  const tiles = 2 ** z;
  return [
    longitudeAt((x - margin) / tiles),
    latitudeAt((y + 1 + margin) / tiles),
    longitudeAt((x + 1 + margin) / tiles),
    latitudeAt((y - margin) / tiles),
  ];
}

/** Unlike LEAST and GREATEST, these functions keep a null. */
function worldUnitsSql(share: Sql): Sql {
  return sql`float8smaller(float8larger(floor((${share}) * 4294967296), 0), 4294967295)::int8`;
}

/**
 * A point's x and y in world units, or nulls. PostGIS alone places points, for the snapshot too, so that both
 * paths round in the same way.
 */
export function worldPositionSql(point: Sql): [x: Sql, y: Sql] {
  const latitude = sql`float8smaller(float8larger(${st.y(point)}, -86), 86)`;
  return [
    worldUnitsSql(sql`${st.x(point)} / 360 + 0.5`),
    worldUnitsSql(sql`0.5 - atanh(sin(radians(${latitude}))) / (2 * pi())`),
  ];
}
