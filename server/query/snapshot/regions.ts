// Areas that can tell whether a box lies inside or outside them. They only ever settle the clear cases: the
// few points on an area's very edge are left to PostGIS, which so stays the judge of every spatial term.
import type { Polygon, Position } from "geojson";
import { WGS84_RADIUS_METRES } from "../../../core/crs/crs.js";
import type { LonLatBounds } from "../../../core/geo/extent.js";
import { circleAround, contains } from "../terms/boxes.js";
import type { LonLat, NearCondition } from "../terms/term.js";

/** Gives true or false for a box wholly inside or outside, and otherwise what to ask about the box's parts. */
export type Region = (box: LonLatBounds) => boolean | Region;

const RADIANS = Math.PI / 180;
const WGS84_ECCENTRICITY_SQUARED = 0.006_694_379_990_14;
/** The ellipsoid curves nowhere more tightly than a circle of this radius. */
const TIGHTEST_RADIUS_METRES = 6_335_000;

function areApart(one: LonLatBounds, other: LonLatBounds): boolean {
  return one[0] > other[2] || one[2] < other[0] || one[1] > other[3] || one[3] < other[1];
}

export function boxesRegion(boxes: readonly LonLatBounds[]): Region {
  return function region(box): boolean | Region {
    if (boxes.some((outer) => contains(outer, box))) return true;
    return boxes.every((other) => areApart(other, box)) ? false : region;
  };
}

/** In metres from the Earth's centre. */
function inSpace({ lon, lat }: LonLat): [number, number, number] {
  const sine = Math.sin(lat * RADIANS);
  const normal = WGS84_RADIUS_METRES / Math.sqrt(1 - WGS84_ECCENTRICITY_SQUARED * sine * sine);
  const fromAxis = normal * Math.cos(lat * RADIANS);
  const north = normal * (1 - WGS84_ECCENTRICITY_SQUARED) * sine;
  return [fromAxis * Math.cos(lon * RADIANS), fromAxis * Math.sin(lon * RADIANS), north];
}

/** The way over the ellipsoid is no shorter than the chord, and no longer than the tightest arc over it. */
export function circleRegion(circle: NearCondition): Region {
  const centre = inSpace(circle);
  return function region(box): boolean | Region {
    if (!box.every(Number.isFinite)) return region;
    const around = circleAround(box);
    const [x, y, z] = inSpace(around);
    const chord = Math.sqrt((x - centre[0]) ** 2 + (y - centre[1]) ** 2 + (z - centre[2]) ** 2);
    if (chord - around.radiusMetres > circle.radiusMetres) return false;
    const arc = 2 * TIGHTEST_RADIUS_METRES * Math.asin(chord / (2 * TIGHTEST_RADIUS_METRES));
    return arc + around.radiusMetres < circle.radiusMetres ? true : region;
  };
}

type Edge = [from: Position, to: Position];

function mayTouch([[x0, y0], [x1, y1]]: Edge, box: LonLatBounds): boolean {
  if (areApart([Math.min(x0, x1), Math.min(y0, y1), Math.max(x0, x1), Math.max(y0, y1)], box)) return false;
  // The edge's line misses the box if the box's centre is further from it than the corners reach.
  const [dx, dy] = [x1 - x0, y1 - y0];
  const offset = dx * ((box[1] + box[3]) / 2 - y0) - dy * ((box[0] + box[2]) / 2 - x0);
  const reach = (Math.abs(dx) * (box[3] - box[1]) + Math.abs(dy) * (box[2] - box[0])) / 2;
  return !(Math.abs(offset) > reach);
}

function encloses(edges: readonly Edge[], lon: number, lat: number): boolean {
  let isInside = false;
  for (const [from, to] of edges) {
    if (from[1] > lat === to[1] > lat) continue;
    if (lon < from[0] + ((to[0] - from[0]) * (lat - from[1])) / (to[1] - from[1])) isInside = !isInside;
  }
  return isInside;
}

/** The polygon must be valid. */
export function polygonRegion({ coordinates }: Polygon): Region {
  const all = coordinates.flatMap((ring) => ring.slice(1).map((to, index): Edge => [ring[index], to]));
  function within(edges: readonly Edge[]): Region {
    return (box) => {
      const touching = edges.filter((edge) => mayTouch(edge, box));
      return touching.length > 0 ? within(touching) : encloses(all, box[0], box[1]);
    };
  }
  return within(all);
}
