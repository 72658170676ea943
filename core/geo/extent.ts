// Axis-aligned boxes in any plane. Those that know of the antimeridian are in longitude.ts.

export type Point = [x: number, y: number];
export type Bounds = [minX: number, minY: number, maxX: number, maxY: number];

export type LonLat = [longitude: number, latitude: number];
/** In degrees. */
export type LonLatBounds = [west: number, south: number, east: number, north: number];

export type Axis = "lon" | "lat";

export const WORLD_BOUNDS: LonLatBounds = [-180, -90, 180, 90];

/** The smallest box around all of `boxes`, of which there must be at least one. */
export function unionBounds(boxes: readonly Bounds[]): Bounds {
  return boxes.reduce((a, b) => [
    Math.min(a[0], b[0]),
    Math.min(a[1], b[1]),
    Math.max(a[2], b[2]),
    Math.max(a[3], b[3]),
  ]);
}

/** Moves each edge of `bounds` inwards to that of `limit`. Where the two are disjoint, the result is inverted. */
export function clipBounds(bounds: Bounds, limit: Bounds): Bounds {
  return [
    Math.max(bounds[0], limit[0]),
    Math.max(bounds[1], limit[1]),
    Math.min(bounds[2], limit[2]),
    Math.min(bounds[3], limit[3]),
  ];
}

/** The box that two share, or undefined where they share no area. */
export function intersectBounds(a: Bounds, b: Bounds): Bounds | undefined {
  const shared = clipBounds(a, b);
  return shared[0] < shared[2] && shared[1] < shared[3] ? shared : undefined;
}

/** Boxes that only touch are not disjoint. */
export function areDisjoint(a: Bounds, b: Bounds): boolean {
  return a[0] > b[2] || a[2] < b[0] || a[1] > b[3] || a[3] < b[1];
}

/** The edges count as inside. */
export function containsBounds(outer: Bounds, inner: Bounds): boolean {
  return outer[0] <= inner[0] && outer[1] <= inner[1] && outer[2] >= inner[2] && outer[3] >= inner[3];
}

export function growBounds([minX, minY, maxX, maxY]: Bounds, marginX: number, marginY = marginX): Bounds {
  return [minX - marginX, minY - marginY, maxX + marginX, maxY + marginY];
}

export function boundsCenter([minX, minY, maxX, maxY]: Bounds): Point {
  return [(minX + maxX) / 2, (minY + maxY) / 2];
}

/** For a CRS that lists its northing first. */
export function swapAxes([minX, minY, maxX, maxY]: Bounds): Bounds {
  return [minY, minX, maxY, maxX];
}

/** The bounds of no points are infinite and inverted. */
export function pointsBounds(points: readonly (readonly number[])[]): Bounds {
  const bounds: Bounds = [Infinity, Infinity, -Infinity, -Infinity];
  for (const point of points) extendBounds(bounds, point);
  return bounds;
}

/** Grows `bounds` in place to hold the point. */
export function extendBounds(bounds: Bounds, point: readonly number[]): void {
  bounds[0] = Math.min(bounds[0], point[0]);
  bounds[1] = Math.min(bounds[1], point[1]);
  bounds[2] = Math.max(bounds[2], point[0]);
  bounds[3] = Math.max(bounds[3], point[1]);
}
