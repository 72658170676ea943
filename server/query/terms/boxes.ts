// Boxes in degrees, with no database in sight.
import type { LonLatBounds } from "../../../core/geo/extent.js";
import type { NearCondition } from "./term.js";

const RADIANS = Math.PI / 180;
/** A degree of latitude is never shorter or longer than these. */
const MIN_DEGREE_METRES = 110_500;
const MAX_DEGREE_METRES = 111_700;

function wrapLongitude(lon: number): number {
  return Math.abs(lon) <= 180 ? lon : ((((lon + 180) % 360) + 360) % 360) - 180;
}

/** A box crosses the antimeridian where its west is above its east, or where an edge lies past ±180. */
export function splitAtAntimeridian([west, south, east, north]: LonLatBounds): LonLatBounds[] {
  if (east - west >= 360) return [[-180, south, 180, north]];
  const [from, to] = [wrapLongitude(west), wrapLongitude(east)];
  if (from <= to) return [[from, south, to, north]];
  return [
    [from, south, 180, north],
    [-180, south, to, north],
  ];
}

/** Boxes that hold the whole circle, with a little to spare. */
export function boxesAround({ lon, lat, radiusMetres }: NearCondition): LonLatBounds[] {
  const reach = radiusMetres / MIN_DEGREE_METRES + 1e-9;
  const [south, north] = [lat - reach, lat + reach];
  if (south <= -90 || north >= 90) return [[-180, Math.max(south, -90), 180, Math.min(north, 90)]];
  const lonReach = Math.asin(Math.min(1, Math.sin(reach * RADIANS) / Math.cos(lat * RADIANS))) / RADIANS;
  return splitAtAntimeridian([lon - lonReach, south, lon + lonReach, north]);
}

/** A circle that holds the whole box. No point is further than the walk along a meridian and then a parallel. */
export function circleAround([west, south, east, north]: LonLatBounds): NearCondition {
  const widestLat = south > 0 ? south : Math.min(north, 0);
  const degrees = (north - south + (east - west) * Math.cos(widestLat * RADIANS)) / 2;
  const radiusMetres = degrees * MAX_DEGREE_METRES + 1;
  return { kind: "near", lon: (west + east) / 2, lat: (south + north) / 2, radiusMetres };
}

export function grow([west, south, east, north]: LonLatBounds, degrees: number): LonLatBounds {
  return [west - degrees, south - degrees, east + degrees, north + degrees];
}

export function contains(outer: LonLatBounds, inner: LonLatBounds): boolean {
  return outer[0] <= inner[0] && outer[1] <= inner[1] && outer[2] >= inner[2] && outer[3] >= inner[3];
}
