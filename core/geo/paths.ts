// Clips and simplifies paths, each a flat list of x, y, x, y. The embedded engine has no ST_AsMVTGeom.
import type { Bounds } from "./extent.js";

export function boxOf(path: readonly number[]): Bounds {
  const box: Bounds = [path[0], path[1], path[0], path[1]];
  for (let at = 2; at < path.length; at += 2) {
    if (path[at] < box[0]) box[0] = path[at];
    else if (path[at] > box[2]) box[2] = path[at];
    if (path[at + 1] < box[1]) box[1] = path[at + 1];
    else if (path[at + 1] > box[3]) box[3] = path[at + 1];
  }
  return box;
}

/**
 * One step of Sutherland-Hodgman: keeps what lies above `limit` on `axis` if `side` is 1, or below it if -1. An open
 * path is split into pieces where it leaves that side, while a ring stays whole and runs along the limit.
 */
function clipToHalfPlane(
  path: number[],
  isRing: boolean,
  axis: number,
  limit: number,
  side: number,
): number[][] {
  const pieces: number[][] = [[]];
  let previous = isRing ? path.length - 2 : 0;
  for (let at = 0; at < path.length; previous = at, at += 2) {
    const before = (path[previous + axis] - limit) * side;
    const now = (path[at + axis] - limit) * side;
    if (before < 0 !== now < 0) {
      if (before < 0 && !isRing) pieces.push([]);
      const across = path[previous + 1 - axis];
      const crossing = across + ((path[at + 1 - axis] - across) * before) / (before - now);
      pieces[pieces.length - 1].push(axis === 0 ? limit : crossing, axis === 0 ? crossing : limit);
    }
    if (now >= 0) pieces[pieces.length - 1].push(path[at], path[at + 1]);
  }
  return pieces.filter((piece) => piece.length > 0);
}

/** A ring gives one piece or none. */
export function clipPathToBounds(path: number[], isRing: boolean, bounds: Bounds): number[][] {
  const box = boxOf(path);
  let pieces = [path];
  for (let axis = 0; axis < 2; axis++) {
    const low = bounds[axis];
    const high = bounds[axis + 2];
    if (box[axis] < low) pieces = pieces.flatMap((piece) => clipToHalfPlane(piece, isRing, axis, low, 1));
    if (box[axis + 2] > high)
      pieces = pieces.flatMap((piece) => clipToHalfPlane(piece, isRing, axis, high, -1));
  }
  return pieces;
}

/** Clips to the square from `low` to `high`. */
export function clipPath(path: number[], isRing: boolean, low: number, high: number): number[][] {
  return clipPathToBounds(path, isRing, [low, low, high, high]);
}

function squaredDistanceToSegment(path: readonly number[], at: number, start: number, end: number): number {
  const dx = path[end] - path[start];
  const dy = path[end + 1] - path[start + 1];
  const px = path[at] - path[start];
  const py = path[at + 1] - path[start + 1];
  const along = Math.max(0, Math.min(1, (px * dx + py * dy) / (dx * dx + dy * dy || 1)));
  return (px - along * dx) ** 2 + (py - along * dy) ** 2;
}

/** Douglas-Peucker is quadratic on a zigzag, so longer paths are simplified in sections of this many numbers. */
const MAX_SECTION_LENGTH = 2048;

/** Douglas-Peucker. The result is in whole units, with no point repeated. */
export function simplifyPath(path: readonly number[], tolerance: number): number[] {
  const kept = [Math.round(path[0]), Math.round(path[1])];
  const ends = [path.length - 2];
  let start = 0;
  while (ends.length > 0) {
    const end = ends[ends.length - 1];
    let split = end - start > MAX_SECTION_LENGTH ? start + MAX_SECTION_LENGTH : 0;
    let furthest = split ? Number.POSITIVE_INFINITY : tolerance * tolerance;
    for (let at = start + 2; at < end && furthest < Number.POSITIVE_INFINITY; at += 2) {
      const distance = squaredDistanceToSegment(path, at, start, end);
      if (distance <= furthest) continue;
      furthest = distance;
      split = at;
    }
    if (split) {
      ends.push(split);
      continue;
    }
    const x = Math.round(path[end]);
    const y = Math.round(path[end + 1]);
    if (x !== kept[kept.length - 2] || y !== kept[kept.length - 1]) kept.push(x, y);
    ends.pop();
    start = end;
  }
  return kept;
}

/** Twice the area. Positive is clockwise on the screen, as a vector tile's outer rings must be. */
export function signedArea(ring: readonly number[]): number {
  let area = 0;
  for (let at = 0, previous = ring.length - 2; at < ring.length; previous = at, at += 2) {
    area += ring[previous] * ring[at + 1] - ring[at] * ring[previous + 1];
  }
  return area;
}

export function reversePath(path: readonly number[]): number[] {
  const reversed: number[] = [];
  for (let at = path.length - 2; at >= 0; at -= 2) reversed.push(path[at], path[at + 1]);
  return reversed;
}
