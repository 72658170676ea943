// The Z-order curve. A place interleaves the bits of a square's column and row, in a grid as fine as the cells
// of the last zoom, so every coarser square is one stretch of places.

import { CELL_BITS } from "../rows/cells.js";
import { inSlices, type Pause } from "../rows/slices.js";
import { MAX_ZOOM } from "../rows/space.js";
import { arrayLike, combineRows, type RowArray, type Rows } from "./snapshot.js";

export const CURVE_DEPTH: number = MAX_ZOOM + CELL_BITS;
/** The place of a row with no point. */
export const NOWHERE: number = 4 ** CURVE_DEPTH;
const DIGIT_BITS = 13;
const DIGITS = 2 ** DIGIT_BITS;
/** Gathering misses the processor's cache at nearly every row. */
const ROWS_PER_GATHER = 2 ** 17;

/** A square of the grid that halves the world `depth` times, and the rows in it. */
export interface Square {
  depth: number;
  column: number;
  row: number;
  firstPlace: number;
  start: number;
  end: number;
}

const PLACES_AT_DEPTH = Float64Array.from(
  { length: CURVE_DEPTH + 1 },
  (_, depth) => 4 ** (CURVE_DEPTH - depth),
);

/** Puts a zero before each of 13 bits. */
function spread(bits: number): number {
  let spaced = (bits | (bits << 8)) & 0x00ff00ff;
  spaced = (spaced | (spaced << 4)) & 0x0f0f0f0f;
  spaced = (spaced | (spaced << 2)) & 0x33333333;
  return (spaced | (spaced << 1)) & 0x55555555;
}

function interleave(column: number, row: number): number {
  const high = spread(column >>> 13) | (spread(row >>> 13) << 1);
  return high * 2 ** 26 + (spread(column & 0x1fff) | (spread(row & 0x1fff) << 1));
}

/** Takes world units. */
export function placeOf(x: number, y: number): number {
  return interleave(x >>> (32 - CURVE_DEPTH), y >>> (32 - CURVE_DEPTH));
}

/** The first row from `start` whose place is not before this one. */
export function firstRowAt(
  places: Float64Array,
  place: number,
  start = 0,
  end: number = places.length,
): number {
  let low = start;
  let high = end;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (places[middle] < place) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function squareAt(places: Float64Array, depth: number, column: number, row: number): Square {
  const firstPlace = interleave(column, row) * PLACES_AT_DEPTH[depth];
  const start = firstRowAt(places, firstPlace);
  const end = firstRowAt(places, firstPlace + PLACES_AT_DEPTH[depth], start);
  return { depth, column, row, firstPlace, start, end };
}

/** Visits those quarters of a square that hold any rows. */
export function forEachQuarter(places: Float64Array, square: Square, visit: (quarter: Square) => void): void {
  const depth = square.depth + 1;
  const length = PLACES_AT_DEPTH[depth];
  for (let quarter = 0, start = square.start; start < square.end; quarter++) {
    const firstPlace = square.firstPlace + quarter * length;
    const end = quarter === 3 ? square.end : firstRowAt(places, firstPlace + length, start, square.end);
    const column = 2 * square.column + (quarter & 1);
    if (end > start) visit({ depth, column, row: 2 * square.row + (quarter >> 1), firstPlace, start, end });
    start = end;
  }
}

interface Ordering {
  places: Float64Array;
  rows: Uint32Array;
}

/** One pass of a radix sort. `&` takes a double's low 32 bits, however large it is. */
async function sortByDigit(from: Ordering, to: Ordering, scale: number, pause: Pause): Promise<void> {
  const { places, rows } = from;
  const next = new Uint32Array(DIGITS + 1);
  await inSlices(places.length, pause, (start, end) => {
    for (let at = start; at < end; at++) next[((places[at] * scale) & (DIGITS - 1)) + 1]++;
  });
  for (let digit = 1; digit < DIGITS; digit++) next[digit] += next[digit - 1];
  function scatter(start: number, end: number): void {
    for (let at = start; at < end; at++) {
      const position = next[(places[at] * scale) & (DIGITS - 1)]++;
      to.places[position] = places[at];
      to.rows[position] = rows[at];
    }
  }
  await inSlices(places.length, pause, scatter, ROWS_PER_GATHER);
}

async function concatenate<Values extends RowArray>(parts: Values[], pause: Pause): Promise<Values> {
  const whole = arrayLike(
    parts[0],
    parts.reduce((length, part) => length + part.length, 0),
  );
  let filled = 0;
  for (const part of parts) {
    whole.set(part, filled);
    filled += part.length;
    await pause();
  }
  return whole;
}

async function curveOrder(places: Float64Array, pause: Pause): Promise<Uint32Array> {
  const { length } = places;
  let from: Ordering = { places, rows: new Uint32Array(length) };
  let to: Ordering = { places: new Float64Array(length), rows: new Uint32Array(length) };
  await inSlices(length, pause, (start, end) => {
    for (let row = start; row < end; row++) from.rows[row] = row;
  });
  for (let bit = 0; bit <= 2 * CURVE_DEPTH; bit += DIGIT_BITS) {
    await sortByDigit(from, to, 2 ** -bit, pause);
    [from, to] = [to, from];
  }
  return from.rows;
}

/** Joins batches of rows, in the order of the curve. */
export async function sortAlongCurve(batches: readonly Rows[], pause: Pause): Promise<Rows> {
  const places = batches.map((batch) => batch.places);
  const order = await curveOrder(await concatenate(places, pause), pause);
  return combineRows(batches, async (arrays) => {
    const unsorted = await concatenate(arrays, pause);
    const sorted = arrayLike(unsorted, order.length);
    function gather(start: number, end: number): void {
      for (let row = start; row < end; row++) sorted[row] = unsorted[order[row]];
    }
    await inSlices(order.length, pause, gather, ROWS_PER_GATHER);
    return sorted;
  });
}

/** The number of rows that have a point. They come first. */
export function pointCount({ places }: Rows): number {
  return firstRowAt(places, NOWHERE);
}
