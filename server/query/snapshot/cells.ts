// The cells of a tile from the snapshot, where each cell is one run of rows.
import { CELL, CELL_BITS, CELLS_PER_TILE, cellWorldUnits, type TileCells } from "../rows/cells.js";
import type { TileAddress } from "../rows/space.js";
import { type Bitmap, bitsWithin, lowestRow } from "./bitmap.js";
import type { Classes } from "./counts.js";
import type { Snapshot } from "./snapshot.js";
import { forEachQuarter, type Square, squareAt } from "./z-order.js";

// One tile is summed at a time, so these are made once.
const numbers = new Float64Array(CELLS_PER_TILE ** 2 * CELL.stride);
const codeCounts = new Uint32Array(2 ** 16);

/** Fills in the cell at `at`, and gives whether it has any of the rows. */
function sumCell({ xs, ys }: Snapshot, rows: Bitmap, cell: Square, size: number, at: number): boolean {
  const { start, end } = cell;
  // Offsets within a cell fit in small integers, which world units do not.
  const within = size - 1;
  let count = 0;
  let sumX = 0;
  let sumY = 0;
  let minX = within;
  let minY = within;
  let maxX = 0;
  let maxY = 0;
  let row = 0;
  for (let word = start >>> 5; word * 32 < end; word++) {
    for (let bits = rows[word] & bitsWithin(word, start, end); bits !== 0; bits &= bits - 1) {
      row = lowestRow(word, bits);
      const x = xs[row] & within;
      const y = ys[row] & within;
      count++;
      sumX += x;
      sumY += y;
      if (x < minX) minX = x;
      if (x > maxX) maxX = x;
      if (y < minY) minY = y;
      if (y > maxY) maxY = y;
    }
  }
  numbers[at + CELL.place] = (cell.row % CELLS_PER_TILE) * CELLS_PER_TILE + (cell.column % CELLS_PER_TILE);
  numbers[at + CELL.count] = count;
  numbers[at + CELL.sumX] = sumX;
  numbers[at + CELL.sumY] = sumY;
  numbers[at + CELL.minX] = cell.column * size + minX;
  numbers[at + CELL.minY] = cell.row * size + minY;
  numbers[at + CELL.maxX] = cell.column * size + maxX;
  numbers[at + CELL.maxY] = cell.row * size + maxY;
  numbers[at + CELL.member] = row;
  return count > 0;
}

function tallyCell(
  { codes, classOfCode }: Classes,
  rows: Bitmap,
  { start, end }: Square,
  tallies: number[],
): void {
  const seen: number[] = [];
  for (let word = start >>> 5; word * 32 < end; word++) {
    for (let bits = rows[word] & bitsWithin(word, start, end); bits !== 0; bits &= bits - 1) {
      const code = codes[lowestRow(word, bits)];
      if (codeCounts[code]++ === 0) seen.push(code);
    }
  }
  for (const code of seen) {
    if (code !== 0) tallies.push(classOfCode[code], codeCounts[code]);
    codeCounts[code] = 0;
  }
}

export function sumCells(snapshot: Snapshot, rows: Bitmap, tile: TileAddress, classes?: Classes): TileCells {
  const size = cellWorldUnits(tile.z);
  const tallies: number[] = [];
  let filled = 0;
  function visit(square: Square): void {
    if (square.depth < tile.z + CELL_BITS) {
      forEachQuarter(snapshot.places, square, visit);
    } else if (sumCell(snapshot, rows, square, size, filled)) {
      numbers[filled + CELL.tallyStart] = tallies.length;
      if (classes) tallyCell(classes, rows, square, tallies);
      numbers[filled + CELL.tallyEnd] = tallies.length;
      filled += CELL.stride;
    }
  }
  visit(squareAt(snapshot.places, tile.z, tile.x, tile.y));
  return { numbers: numbers.slice(0, filled), tallies: Uint32Array.from(tallies) };
}
