// Longitudes repeat every 360 degrees. A box across the antimeridian is written in one of two ways: wrapped, with
// west above east (170 to -170), as in GeoJSON and the API; or unwrapped, with east past 180 (170 to 190).
import type { LonLatBounds } from "./extent.js";

/** Brings a longitude into -180..180, without rounding. */
export function wrapLongitude(longitude: number): number {
  if (Math.abs(longitude) <= 180) return longitude;
  const remainder = longitude % 360;
  if (remainder >= 180) return remainder - 360;
  return remainder < -180 ? remainder + 360 : remainder;
}

/** The same meridian, on the copy of the world that is nearest to `reference`. */
export function longitudeNear(longitude: number, reference: number): number {
  return longitude + 360 * Math.round((reference - longitude) / 360);
}

export function unwrapBounds([west, south, east, north]: LonLatBounds): LonLatBounds {
  return [west, south, east < west ? east + 360 : east, north];
}

function wrapBounds([west, south, east, north]: LonLatBounds): LonLatBounds {
  if (east - west >= 360) return [-180, south, 180, north];
  return [wrapLongitude(west), south, wrapLongitude(east), north];
}

/** Turns a wrapped or unwrapped box into one or two that lie within -180..180. */
export function splitAtAntimeridian(bounds: LonLatBounds): LonLatBounds[] {
  const [west, south, east, north] = wrapBounds(bounds);
  if (west <= east) return [[west, south, east, north]];
  return [
    [west, south, 180, north],
    [-180, south, east, north],
  ];
}

/** The API's `bbox` value for a map's view, which may reach past the poles and the antimeridian. */
export function bboxParameter(view: LonLatBounds): string {
  const [west, south, east, north] = wrapBounds(view);
  const edges = [west, Math.max(south, -90), east, Math.min(north, 90)];
  return edges.map((degrees) => Number(degrees.toFixed(6))).join(",");
}
