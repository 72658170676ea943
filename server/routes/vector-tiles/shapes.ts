// Clips and generalises the parts of a geometry into the paths of a vector tile.
import type { Bounds } from "../../../core/geo/extent.js";
import { boxOf, clipPath, reversePath, signedArea, simplifyPath } from "../../../core/geo/paths.js";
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

/** Thins the parts that are smaller than a square of the grid to one in each square. */
export interface ThinningGrid {
  /** In tile units. 0 keeps every part. */
  gridSize: number;
  occupied: Set<number>;
}

/** A minimal point, line or square in place of a part that is too small to see. */
function placeholder({ kind }: Part, box: Bounds, { gridSize, occupied }: ThinningGrid): number[][] {
  let x = Math.round((box[0] + box[2]) / 2);
  let y = Math.round((box[1] + box[3]) / 2);
  if (Math.min(x, y) < LOW || Math.max(x, y) >= HIGH) return [];
  if (gridSize > 0) {
    const [column, row] = [Math.floor(x / gridSize), Math.floor(y / gridSize)];
    const square = row * 2 * TILE_UNITS + column;
    if (occupied.has(square)) return [];
    occupied.add(square);
    // Snapping polygons to whole squares leaves no gaps in the area that they covered.
    if (kind === "polygon") [x, y] = [(column + 0.5) * gridSize, (row + 0.5) * gridSize];
  }
  const half = Math.max(gridSize, MIN_SIZE) / 2;
  if (kind === "point") return [[x, y]];
  if (kind === "polygon")
    return [[x - half, y - half, x + half, y - half, x + half, y + half, x - half, y + half]];
  return box[2] - box[0] >= box[3] - box[1] ? [[x - half, y, x + half, y]] : [[x, y - half, x, y + half]];
}

/** A thin parallelogram in place of a long ring that has collapsed to no area. */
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
  // Clipping a ring that passes outside the tile can leave a path of no area along its edges.
  if (!clipped || (clipped !== ring && Math.abs(signedArea(clipped)) < 1e-3)) return undefined;
  let drawn = simplifyPath(clipped, tolerance);
  if (drawn[0] === drawn[drawn.length - 2] && drawn[1] === drawn[drawn.length - 1]) drawn.length -= 2;
  if (isOuter && signedArea(drawn) === 0) drawn = sliver(clipped);
  const area = signedArea(drawn);
  if (area === 0) return undefined;
  return area > 0 === isOuter ? drawn : reversePath(drawn);
}

export function drawPart(part: Part, grid: ThinningGrid): number[][] {
  const first = part.paths[0];
  const box = boxOf(first);
  if (Math.max(box[2] - box[0], box[3] - box[1]) < Math.max(grid.gridSize, MIN_SIZE)) {
    return placeholder(part, box, grid);
  }
  const tolerance = Math.max(MIN_TOLERANCE, grid.gridSize / 4);
  if (part.kind === "line") {
    const pieces = clipPath(first, false, LOW, HIGH).map((piece) => simplifyPath(piece, tolerance));
    return pieces.filter((piece) => piece.length >= 4);
  }
  const rings: number[][] = [];
  for (const path of part.paths) {
    const ring = drawRing(path, path === first, tolerance);
    if (ring) rings.push(ring);
    else if (path === first) break;
  }
  return rings;
}
