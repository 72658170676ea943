// The points of one tile, summed in 32 × 32 cells. The snapshot and SQL give equal cells, and all that follows
// them is shared, which is why the two give the same bytes.
import type { FieldValue } from "./field-values.js";

export const CELL_BITS = 5;
export const CELLS_PER_TILE: number = 2 ** CELL_BITS;

/** Offsets within one cell's numbers. */
export const CELL = {
  /** Row × 32 + column, within the tile. */
  place: 0,
  count: 1,
  /** In world units from the cell's own corner, which keeps the sums exact. */
  sumX: 2,
  sumY: 3,
  /** In world units. */
  minX: 4,
  minY: 5,
  maxX: 6,
  maxY: 7,
  /** For a cell of one point: the number by which the source of the cells knows it. */
  member: 8,
  /** The cell's stretch of `tallies`. */
  tallyStart: 9,
  tallyEnd: 10,
  stride: 11,
} as const;

export interface SinglePoint {
  id?: string;
  /** One for each field that was asked for. */
  readings: FieldValue[];
}

export interface TileCells {
  /** The occupied cells, in any order. */
  numbers: Float64Array;
  /** Pairs of a class of the tallied field and its count. Points with no value are left out. */
  tallies: Uint32Array;
  /** By `member`, where the source read the points along with the cells. */
  singles?: SinglePoint[];
}

export function cellWorldUnits(zoom: number): number {
  return 2 ** (32 - CELL_BITS - zoom);
}

export function cellsBytes({ numbers, tallies, singles = [] }: TileCells): number {
  return numbers.byteLength + tallies.byteLength + 4 * JSON.stringify(singles).length;
}
