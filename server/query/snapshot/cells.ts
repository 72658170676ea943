// Aggregates the points of a tile into cells, from the snapshot. Each cell is a quadtree node, so one range of rows.
import type { TileAddress } from "../../../core/geo/tile-address.js";
import { CELL, CELL_BITS, CELLS_PER_TILE, cellWorldUnits, type TileCells } from "../rows/cells.js";
import { type Bitmap, lowestRow, rangeMask } from "./bitmap.js";
import type { Classes } from "./counts.js";
import type { Snapshot } from "./snapshot.js";
import { forEachChild, nodeAt, type QuadNode } from "./z-order.js";

// Scratch buffers. They can be shared because `sumCells` is synchronous.
const records = new Float64Array(CELLS_PER_TILE ** 2 * CELL.stride);
const codeCounts = new Uint32Array(2 ** 16);

/** Writes the cell's record at `at`, and returns whether any of `rows` lie in the cell. */
function sumCell({ xs, ys }: Snapshot, rows: Bitmap, cell: QuadNode, size: number, at: number): boolean {
  const { start, end } = cell;
  // Offsets within a cell fit in V8's small integers, while world units do not.
  const offsetMask = size - 1;
  let count = 0;
  let sumX = 0;
  let sumY = 0;
  let minX = offsetMask;
  let minY = offsetMask;
  let maxX = 0;
  let maxY = 0;
  let row = 0;
  for (let word = start >>> 5; word * 32 < end; word++) {
    for (let bits = rows[word] & rangeMask(word, start, end); bits !== 0; bits &= bits - 1) {
      row = lowestRow(word, bits);
      const x = xs[row] & offsetMask;
      const y = ys[row] & offsetMask;
      count++;
      sumX += x;
      sumY += y;
      if (x < minX) minX = x;
      if (x > maxX) maxX = x;
      if (y < minY) minY = y;
      if (y > maxY) maxY = y;
    }
  }
  records[at + CELL.position] = (cell.y % CELLS_PER_TILE) * CELLS_PER_TILE + (cell.x % CELLS_PER_TILE);
  records[at + CELL.count] = count;
  records[at + CELL.sumX] = sumX;
  records[at + CELL.sumY] = sumY;
  records[at + CELL.minX] = cell.x * size + minX;
  records[at + CELL.minY] = cell.y * size + minY;
  records[at + CELL.maxX] = cell.x * size + maxX;
  records[at + CELL.maxY] = cell.y * size + maxY;
  records[at + CELL.point] = row;
  return count > 0;
}

function appendClassCounts(classCounts: number[], classes: Classes, rows: Bitmap, cell: QuadNode): void {
  const { codes, classOfCode } = classes;
  const { start, end } = cell;
  const seen: number[] = [];
  for (let word = start >>> 5; word * 32 < end; word++) {
    for (let bits = rows[word] & rangeMask(word, start, end); bits !== 0; bits &= bits - 1) {
      const code = codes[lowestRow(word, bits)];
      if (codeCounts[code]++ === 0) seen.push(code);
    }
  }
  for (const code of seen) {
    if (code !== 0) classCounts.push(classOfCode[code], codeCounts[code]);
    codeCounts[code] = 0;
  }
}

export function sumCells(snapshot: Snapshot, rows: Bitmap, tile: TileAddress, classes?: Classes): TileCells {
  const size = cellWorldUnits(tile.z);
  const classCounts: number[] = [];
  let filled = 0;
  function visit(node: QuadNode): void {
    if (node.z < tile.z + CELL_BITS) {
      forEachChild(snapshot.mortonCodes, node, visit);
    } else if (sumCell(snapshot, rows, node, size, filled)) {
      records[filled + CELL.classesStart] = classCounts.length;
      if (classes) appendClassCounts(classCounts, classes, rows, node);
      records[filled + CELL.classesEnd] = classCounts.length;
      filled += CELL.stride;
    }
  }
  visit(nodeAt(snapshot.mortonCodes, tile));
  return { records: records.slice(0, filled), classCounts: Uint32Array.from(classCounts) };
}
