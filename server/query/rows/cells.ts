// The points of one tile, aggregated on a grid of 32 × 32 cells. The snapshot and SQL produce equal cells and share
// all the code that follows, so their tiles are identical. See docs/clustering.md.
import type { FieldValue } from "./field-values.js";

export const CELL_BITS = 5;
export const CELLS_PER_TILE: number = 2 ** CELL_BITS;

/** The layout of one cell's record in `TileCells.records`. */
export const CELL = {
  /** Row × 32 + column, within the tile. */
  position: 0,
  count: 1,
  /** In world units from the cell's own corner, which keeps the sums exact. */
  sumX: 2,
  sumY: 3,
  /** In world units. */
  minX: 4,
  minY: 5,
  maxX: 6,
  maxY: 7,
  /** For a cell with one point: its row in the snapshot, or its index in `TileCells.points`. */
  point: 8,
  /** The cell's range in `TileCells.classCounts`. */
  classesStart: 9,
  classesEnd: 10,
  stride: 11,
} as const;

export interface PointAttributes {
  id?: string;
  /** One for each requested field. */
  values: FieldValue[];
}

export interface TileCells {
  /** One record for each occupied cell, in any order. */
  records: Float64Array;
  /** Pairs of a class of the cluster field and its count. Points with no value are left out. */
  classCounts: Uint32Array;
  /** Only from the SQL source, which reads the unclustered points along with the cells. */
  points?: PointAttributes[];
}

/** One cell of a tile. */
export interface CellRef {
  cells: TileCells;
  /** Where its record starts. */
  at: number;
}

export function cellWorldUnits(zoom: number): number {
  return 2 ** (32 - CELL_BITS - zoom);
}

export function cellsBytes({ records, classCounts, points = [] }: TileCells): number {
  return records.byteLength + classCounts.byteLength + 4 * JSON.stringify(points).length;
}
