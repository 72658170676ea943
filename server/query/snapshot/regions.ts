// Conservative tests of a box against a region. They decide only the clear cases, and leave the few points on the
// boundary to PostGIS, so the result of a spatial term is always the one that PostGIS would give.
import type { Polygon, Position } from "geojson";
import {
  boundingCircle,
  type Circle,
  RADIANS_PER_DEGREE,
  WGS84_RADIUS_METRES,
} from "../../../core/geo/earth.js";
import { areDisjoint, containsBounds, type LonLatBounds } from "../../../core/geo/extent.js";
import { containsPoint } from "../../../core/geo/rings.js";

/** Returns true if the box is wholly inside, false if it is wholly outside, and otherwise the test for its parts. */
export type Region = (box: LonLatBounds) => boolean | Region;

const WGS84_ECCENTRICITY_SQUARED = 0.006_694_379_990_14;
/** A lower bound on the ellipsoid's radius of curvature. */
const MIN_RADIUS_METRES = 6_335_000;

export function boxesRegion(boxes: readonly LonLatBounds[]): Region {
  return function region(box): boolean | Region {
    if (boxes.some((outer) => containsBounds(outer, box))) return true;
    return boxes.every((other) => areDisjoint(other, box)) ? false : region;
  };
}

/** Earth-centred, Earth-fixed coordinates in metres. */
function toGeocentric({ lon, lat }: Circle): [number, number, number] {
  const [lambda, phi] = [lon * RADIANS_PER_DEGREE, lat * RADIANS_PER_DEGREE];
  const sine = Math.sin(phi);
  const normal = WGS84_RADIUS_METRES / Math.sqrt(1 - WGS84_ECCENTRICITY_SQUARED * sine * sine);
  const fromAxis = normal * Math.cos(phi);
  const north = normal * (1 - WGS84_ECCENTRICITY_SQUARED) * sine;
  return [fromAxis * Math.cos(lambda), fromAxis * Math.sin(lambda), north];
}

/** A geodesic is at least as long as its chord, and at most as long as the arc of minimum radius on that chord. */
export function circleRegion(circle: Circle): Region {
  const center = toGeocentric(circle);
  return function region(box): boolean | Region {
    if (!box.every(Number.isFinite)) return region;
    const around = boundingCircle(box);
    const [x, y, z] = toGeocentric(around);
    const chord = Math.sqrt((x - center[0]) ** 2 + (y - center[1]) ** 2 + (z - center[2]) ** 2);
    if (chord - around.radiusMetres > circle.radiusMetres) return false;
    const arc = 2 * MIN_RADIUS_METRES * Math.asin(chord / (2 * MIN_RADIUS_METRES));
    return arc + around.radiusMetres < circle.radiusMetres ? true : region;
  };
}

type Edge = [from: Position, to: Position];

function mayTouch([[x0, y0], [x1, y1]]: Edge, box: LonLatBounds): boolean {
  if (areDisjoint([Math.min(x0, x1), Math.min(y0, y1), Math.max(x0, x1), Math.max(y0, y1)], box))
    return false;
  // Separating axis test: the edge's line misses the box if it is further from the centre than any corner is.
  const [dx, dy] = [x1 - x0, y1 - y0];
  const offset = dx * ((box[1] + box[3]) / 2 - y0) - dy * ((box[0] + box[2]) / 2 - x0);
  const cornerOffset = (Math.abs(dx) * (box[3] - box[1]) + Math.abs(dy) * (box[2] - box[0])) / 2;
  return !(Math.abs(offset) > cornerOffset);
}

/** The polygon must be valid. Each level of the descent keeps only the edges that may touch its box. */
export function polygonRegion({ coordinates }: Polygon): Region {
  const all = coordinates.flatMap((ring) => ring.slice(1).map((to, index): Edge => [ring[index], to]));
  // The even-odd rule. No edge touches the box, so its first corner stands for all of it.
  const isInside = (corner: Position): boolean =>
    coordinates.reduce((odd, ring) => odd !== containsPoint(ring, corner), false);
  function within(edges: readonly Edge[]): Region {
    return (box) => {
      const touching = edges.filter((edge) => mayTouch(edge, box));
      return touching.length > 0 ? within(touching) : isInside(box);
    };
  }
  return within(all);
}
