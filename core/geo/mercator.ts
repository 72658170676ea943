// Web Mercator, in two spaces: EPSG:3857 metres, and the unit square, whose origin is the north-west corner.
// Tiles depend on how these formulas round, so an algebraically equal one is not a safe replacement.
import { METRES_PER_DEGREE, RADIANS_PER_DEGREE, WGS84_RADIUS_METRES } from "./earth.js";
import type { LonLat, LonLatBounds, Point } from "./extent.js";
import { unwrapBounds } from "./longitude.js";

/** Where Web Mercator's square ends. The poles themselves are infinitely far. */
export const MAX_MERCATOR_LATITUDE = 85.0511287798066;
export const MERCATOR_HALF_WIDTH_METRES = 20037508.342789244;

export function toMercatorMetres(lon: number, lat: number): Point {
  return [lon * METRES_PER_DEGREE, Math.asinh(Math.tan(lat * RADIANS_PER_DEGREE)) * WGS84_RADIUS_METRES];
}

export function fromMercatorMetres(x: number, y: number): LonLat {
  return [x / METRES_PER_DEGREE, Math.atan(Math.sinh(y / WGS84_RADIUS_METRES)) / RADIANS_PER_DEGREE];
}

function clampLatitude(latitude: number): number {
  return Math.max(-MAX_MERCATOR_LATITUDE, Math.min(MAX_MERCATOR_LATITUDE, latitude));
}

/** The unwrapped part of a box that a Web Mercator map can show. */
export function clampToMercator([west, south, east, north]: LonLatBounds): LonLatBounds {
  return unwrapBounds([west, clampLatitude(south), east, clampLatitude(north)]);
}

/** From 0 in the west to 1 in the east. */
export function mercatorX(longitude: number): number {
  return longitude / 360 + 0.5;
}

/** From 0 in the north to 1 in the south. A latitude beyond the square is put on its edge. */
export function mercatorY(latitude: number): number {
  const sine = Math.sin((clampLatitude(latitude) * Math.PI) / 180);
  return 0.5 - Math.log((1 + sine) / (1 - sine)) / (4 * Math.PI);
}

/** The inverse of `mercatorX`. */
export function longitudeAt(x: number): number {
  return (x - 0.5) * 360;
}

/** The inverse of `mercatorY`. The edges give the poles, since they stand for all latitudes beyond them. */
export function latitudeAt(y: number): number {
  if (y <= 0) return 90;
  if (y >= 1) return -90;
  return (Math.atan(Math.sinh(Math.PI * (1 - 2 * y))) * 180) / Math.PI;
}
