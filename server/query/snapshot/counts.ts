// Counts a snapshot's rows by the classes of a field.
import { isDeepStrictEqual } from "node:util";
import { inSlices, type Pause } from "../rows/slices.js";
import { classCount, type RangeStatistics, type Statistics, thresholdsOf } from "../rows/statistics.js";
import { type Bitmap, countRows, lowestRow } from "./bitmap.js";
import type { Snapshot } from "./snapshot.js";

const BINNED_PER_SLICE = 2 ** 17;
/** With at most this many codes, two of them pack into a 12-bit index. Bins and booleans always qualify. */
const MAX_PAIRED_CODES = 64;
/**
 * A lookup table of masks, indexed by the bitmap's two bits for a pair of rows. ANDed with the pair's two 16-bit
 * codes, read as one 32-bit word, a mask zeroes the code of each row that is not in the bitmap.
 */
const PAIR_MASKS = new Int32Array(Uint16Array.of(0, 0, 0xffff, 0, 0, 0xffff, 0xffff, 0xffff).buffer);

/** Each row's dictionary code or bin, which is 0 for no value, and the class of each code. */
export interface Classes {
  codes: Uint16Array;
  classOfCode: Uint32Array;
}

/** Finds each number's bin by a branchless binary search. Bins count from 1, and 0 means not finite. */
export async function assignBins(
  numbers: Float64Array,
  thresholds: readonly number[],
  pause: Pause,
): Promise<Uint16Array> {
  const starts = new Float64Array(64).fill(Number.POSITIVE_INFINITY);
  starts.set([Number.NEGATIVE_INFINITY, ...thresholds]);
  const bins = new Uint16Array(numbers.length);
  function assign(start: number, end: number): void {
    for (let row = start; row < end; row++) {
      const value = numbers[row];
      if (!Number.isFinite(value)) continue;
      let bin = 0;
      for (let step = 32; step > 0; step >>= 1) bin += step * +(value >= starts[bin + step]);
      bins[row] = bin + 1;
    }
  }
  await inSlices(numbers.length, pause, assign, BINNED_PER_SLICE);
  return bins;
}

/** Bins carry over through patches, and are only recomputed when an edit moves their edges. */
async function updateBins(snapshot: Snapshot, statistics: RangeStatistics, pause: Pause): Promise<void> {
  const { name } = statistics.field;
  const numbers = snapshot.numbers.get(name);
  const thresholds = thresholdsOf(statistics);
  if (!numbers || isDeepStrictEqual(snapshot.thresholds.get(name), thresholds)) return;
  snapshot.bins.set(name, await assignBins(numbers, thresholds, pause));
  snapshot.thresholds.set(name, thresholds);
}

/** Returns the class of each code. For a numeric field the codes are the snapshot's `bins`, computed here. */
export async function prepareClasses(
  snapshot: Snapshot,
  statistics: Statistics,
  pause: Pause,
): Promise<Uint32Array> {
  const missing = classCount(statistics);
  if (statistics.kind === "range") {
    await updateBins(snapshot, statistics, pause);
    return Uint32Array.from({ length: missing + 1 }, (_, code) => (code === 0 ? missing : code - 1));
  }
  const values = snapshot.lookups.dictionaries.get(statistics.field.name)?.values ?? [];
  return Uint32Array.from(values, (value) =>
    value === null ? missing : (statistics.ranks.get(value) ?? missing),
  );
}

function addCodes(counts: Uint32Array, codes: Uint16Array, rows: Bitmap, start: number, end: number): void {
  for (let word = start >>> 5; word * 32 < end; word++) {
    for (let bits = rows[word]; bits !== 0; bits &= bits - 1) counts[codes[lowestRow(word, bits)]]++;
  }
}

/** Counts pairs of codes, so one increment covers two rows. Rows that are not in the bitmap count as code 0. */
function addPairs(counts: Uint32Array, pairs: Int32Array, rows: Bitmap, start: number, end: number): void {
  const masks = PAIR_MASKS;
  for (let word = start >>> 5; word < end >>> 5; word++) {
    let bits = rows[word];
    if (bits === 0) continue;
    for (let at = word << 4; at < (word + 1) << 4; at += 2, bits >>= 4) {
      const one = pairs[at] & masks[bits & 3];
      const other = pairs[at + 1] & masks[(bits >> 2) & 3];
      counts[(one | (one >> 10)) & 0xfff]++;
      counts[(other | (other >> 10)) & 0xfff]++;
    }
  }
}

/** Counts `rows` by code: one set bit at a time, or in pairs if the bitmap is dense and the codes are few. */
export async function countCodes(
  codes: Uint16Array,
  codeCount: number,
  rows: Bitmap,
  pause: Pause,
): Promise<Uint32Array> {
  const counts = new Uint32Array(codeCount);
  const matched = countRows(rows);
  if (codeCount > MAX_PAIRED_CODES || matched < codes.length / 5) {
    await inSlices(codes.length, pause, (start, end) => addCodes(counts, codes, rows, start, end));
    return counts;
  }
  const inWholeWords = codes.length & ~31;
  const pairs = new Int32Array(codes.buffer, codes.byteOffset, inWholeWords / 2);
  const pairCounts = new Uint32Array(MAX_PAIRED_CODES ** 2);
  await inSlices(inWholeWords, pause, (start, end) => addPairs(pairCounts, pairs, rows, start, end));
  addCodes(counts, codes, rows, inWholeWords, codes.length);
  for (let one = 0; one < codeCount; one++) {
    for (let other = 0; other < codeCount; other++) {
      counts[one] += pairCounts[one * MAX_PAIRED_CODES + other] + pairCounts[other * MAX_PAIRED_CODES + one];
    }
  }
  // Code 0 has also collected the rows that are not in the bitmap, so its count is found by subtraction.
  counts[0] = counts.subarray(1).reduce((remaining, count) => remaining - count, matched);
  return counts;
}
