// Z-order. A point's Morton code interleaves the bits of its column and row, on a grid as fine as the cells of the
// last zoom. Rows sorted by it form an implicit quadtree: each node is one contiguous range of rows.
import type { TileAddress } from "../../../core/geo/tile-address.js";
import { CELL_BITS } from "../rows/cells.js";
import { inSlices, type Pause } from "../rows/slices.js";
import { MAX_ZOOM } from "../rows/space.js";
import { arrayLike, type Columns, combineColumns, concatenate } from "./snapshot.js";

export const MAX_DEPTH: number = MAX_ZOOM + CELL_BITS;
/** The Morton code of a row with no point, which sorts after all real ones. */
export const NO_POINT: number = 4 ** MAX_DEPTH;
const RADIX_BITS = 13;
const RADIX = 2 ** RADIX_BITS;
/** Smaller than the usual slice, because random access misses the CPU cache at nearly every row. */
const RANDOM_ACCESSES_PER_SLICE = 2 ** 17;
const CODES_PER_NODE = Float64Array.from({ length: MAX_DEPTH + 1 }, (_, depth) => 4 ** (MAX_DEPTH - depth));

/** A quadtree node, addressed like a tile whose zoom is the node's depth, and its rows from `start` to `end`. */
export interface QuadNode extends TileAddress {
  firstCode: number;
  start: number;
  end: number;
}

/** Puts a zero before each of 13 bits. */
function spreadBits(bits: number): number {
  let spaced = (bits | (bits << 8)) & 0x00ff00ff;
  spaced = (spaced | (spaced << 4)) & 0x0f0f0f0f;
  spaced = (spaced | (spaced << 2)) & 0x33333333;
  return (spaced | (spaced << 1)) & 0x55555555;
}

/** Works in two halves, since a code has 50 bits and the bitwise operators only 32. */
function interleave(x: number, y: number): number {
  const high = spreadBits(x >>> 13) | (spreadBits(y >>> 13) << 1);
  return high * 2 ** 26 + (spreadBits(x & 0x1fff) | (spreadBits(y & 0x1fff) << 1));
}

export function mortonCode(worldX: number, worldY: number): number {
  return interleave(worldX >>> (32 - MAX_DEPTH), worldY >>> (32 - MAX_DEPTH));
}

/** Binary search for the first row whose code is at least `code`. */
export function lowerBound(codes: Float64Array, code: number, start = 0, end: number = codes.length): number {
  let low = start;
  let high = end;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (codes[middle] < code) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The number of rows that have a point. They come first. */
export function pointCount({ mortonCodes }: Columns): number {
  return lowerBound(mortonCodes, NO_POINT);
}

export function nodeAt(codes: Float64Array, { z, x, y }: TileAddress): QuadNode {
  const firstCode = interleave(x, y) * CODES_PER_NODE[z];
  const start = lowerBound(codes, firstCode);
  return { z, x, y, firstCode, start, end: lowerBound(codes, firstCode + CODES_PER_NODE[z], start) };
}

/** Skips the children that have no rows. */
export function forEachChild(codes: Float64Array, node: QuadNode, visit: (child: QuadNode) => void): void {
  const z = node.z + 1;
  const length = CODES_PER_NODE[z];
  for (let quadrant = 0, start = node.start; start < node.end; quadrant++) {
    const firstCode = node.firstCode + quadrant * length;
    const end = quadrant === 3 ? node.end : lowerBound(codes, firstCode + length, start, node.end);
    const x = 2 * node.x + (quadrant & 1);
    if (end > start) visit({ z, x, y: 2 * node.y + (quadrant >> 1), firstCode, start, end });
    start = end;
  }
}

/** Sort keys, and the row that each came from. */
interface SortBuffer {
  codes: Float64Array;
  rows: Uint32Array;
}

/** One counting-sort pass. `scale` shifts the digit down, and `&` takes the low 32 bits of a double of any size. */
async function sortByDigit(from: SortBuffer, to: SortBuffer, scale: number, pause: Pause): Promise<void> {
  const { codes, rows } = from;
  const next = new Uint32Array(RADIX + 1);
  await inSlices(codes.length, pause, (start, end) => {
    for (let at = start; at < end; at++) next[((codes[at] * scale) & (RADIX - 1)) + 1]++;
  });
  for (let digit = 1; digit < RADIX; digit++) next[digit] += next[digit - 1];
  function scatter(start: number, end: number): void {
    for (let at = start; at < end; at++) {
      const position = next[(codes[at] * scale) & (RADIX - 1)]++;
      to.codes[position] = codes[at];
      to.rows[position] = rows[at];
    }
  }
  await inSlices(codes.length, pause, scatter, RANDOM_ACCESSES_PER_SLICE);
}

/** The row numbers in the order of their codes, by least-significant-digit radix sort. Overwrites `codes`. */
async function radixSort(codes: Float64Array, pause: Pause): Promise<Uint32Array> {
  const { length } = codes;
  let from: SortBuffer = { codes, rows: new Uint32Array(length) };
  let to: SortBuffer = { codes: new Float64Array(length), rows: new Uint32Array(length) };
  await inSlices(length, pause, (start, end) => {
    for (let row = start; row < end; row++) from.rows[row] = row;
  });
  for (let bit = 0; bit <= 2 * MAX_DEPTH; bit += RADIX_BITS) {
    await sortByDigit(from, to, 2 ** -bit, pause);
    [from, to] = [to, from];
  }
  return from.rows;
}

/** Joins batches of rows, and sorts them by Morton code. */
export async function sortInZOrder(batches: readonly Columns[], pause: Pause): Promise<Columns> {
  const codes = batches.map((batch) => batch.mortonCodes);
  const order = await radixSort(await concatenate(codes, pause), pause);
  return combineColumns(batches, async (arrays) => {
    const unsorted = await concatenate(arrays, pause);
    const sorted = arrayLike(unsorted, order.length);
    function gather(start: number, end: number): void {
      for (let row = start; row < end; row++) sorted[row] = unsorted[order[row]];
    }
    await inSlices(order.length, pause, gather, RANDOM_ACCESSES_PER_SLICE);
    return sorted;
  });
}
