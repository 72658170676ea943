// Turns the parts of a geometry into paths that a tile can hold, at a given coarseness.
import { type Box, boxOf, clipPath, reversePath, signedArea, simplifyPath } from "../../../core/geo/paths.js";
import { TILE_UNITS, UNITS_PER_PIXEL } from "../../query/rows/space.js";
import type { Part } from "./twkb.js";

/** Room for the width of a stroke, or for a point's circle. */
export const SHAPE_BUFFER_PIXELS = 8;
const LOW = -SHAPE_BUFFER_PIXELS * UNITS_PER_PIXEL;
const HIGH = TILE_UNITS - LOW;
/** Whatever is smaller than this is drawn at this size, so that it stays visible. */
const MIN_SIZE = 1.5 * UNITS_PER_PIXEL;
const MIN_TOLERANCE = UNITS_PER_PIXEL / 4;
const SLIVER_WIDTH = UNITS_PER_PIXEL / 2;

export interface Detail {
  /** In tile units. Of the parts smaller than this, one is kept in each square of this size. 0 keeps all. */
  grain: number;
  /** The squares that have their part. */
  taken: Set<number>;
}

/** Stands in for a part too small to see. */
function speck({ kind }: Part, box: Box, { grain, taken }: Detail): number[][] {
  let x = Math.round((box[0] + box[2]) / 2);
  let y = Math.round((box[1] + box[3]) / 2);
  if (Math.min(x, y) < LOW || Math.max(x, y) >= HIGH) return [];
  if (grain > 0) {
    const [column, row] = [Math.floor(x / grain), Math.floor(y / grain)];
    const square = row * 2 * TILE_UNITS + column;
    if (taken.has(square)) return [];
    taken.add(square);
    // Whole squares leave no gaps in what was covered.
    if (kind === "polygon") [x, y] = [(column + 0.5) * grain, (row + 0.5) * grain];
  }
  const half = Math.max(grain, MIN_SIZE) / 2;
  if (kind === "point") return [[x, y]];
  if (kind === "polygon")
    return [[x - half, y - half, x + half, y - half, x + half, y + half, x - half, y + half]];
  return box[2] - box[0] >= box[3] - box[1] ? [[x - half, y, x + half, y]] : [[x, y - half, x, y + half]];
}

/** Stands in for a ring that is long, but too thin to keep an area. */
function sliver(ring: readonly number[]): number[] {
  const box = boxOf(ring);
  const axis = box[2] - box[0] >= box[3] - box[1] ? 0 : 1;
  const [from, to] = [box[axis], box[axis + 2]].map((end) => {
    const at = ring.findIndex((value, index) => index % 2 === axis && value === end) - axis;
    return [Math.round(ring[at]), Math.round(ring[at + 1])];
  });
  const [dx, dy] = axis === 0 ? [0, SLIVER_WIDTH] : [SLIVER_WIDTH, 0];
  return [...from, ...to, to[0] + dx, to[1] + dy, from[0] + dx, from[1] + dy];
}

function drawRing(ring: number[], isOuter: boolean, tolerance: number): number[] | undefined {
  const [clipped] = clipPath(ring, true, LOW, HIGH);
  // A ring that only passes around the tile leaves a path along its edges.
  if (!clipped || (clipped !== ring && Math.abs(signedArea(clipped)) < 1e-3)) return undefined;
  let drawn = simplifyPath(clipped, tolerance);
  if (drawn[0] === drawn[drawn.length - 2] && drawn[1] === drawn[drawn.length - 1]) drawn.length -= 2;
  if (isOuter && signedArea(drawn) === 0) drawn = sliver(clipped);
  const area = signedArea(drawn);
  if (area === 0) return undefined;
  return area > 0 === isOuter ? drawn : reversePath(drawn);
}

export function drawPart(part: Part, detail: Detail): number[][] {
  const first = part.paths[0];
  const box = boxOf(first);
  if (Math.max(box[2] - box[0], box[3] - box[1]) < Math.max(detail.grain, MIN_SIZE)) {
    return speck(part, box, detail);
  }
  const tolerance = Math.max(MIN_TOLERANCE, detail.grain / 4);
  if (part.kind === "line") {
    const pieces = clipPath(first, false, LOW, HIGH).map((piece) => simplifyPath(piece, tolerance));
    return pieces.filter((piece) => piece.length >= 4);
  }
  const outer = drawRing(first, true, tolerance);
  if (!outer) return [];
  const rings = [outer];
  for (let hole = 1; hole < part.paths.length; hole++) {
    const ring = drawRing(part.paths[hole], false, tolerance);
    if (ring) rings.push(ring);
  }
  return rings;
}
