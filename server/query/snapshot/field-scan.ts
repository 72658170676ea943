// Answers a field's term from its column, wherever that is sure to give what PostgreSQL would.

import type { Field } from "../../catalogue/layers/layer.js";
import { isTemporal, mayBeCut } from "../rows/field-values.js";
import { inSlices, type Pause } from "../rows/slices.js";
import type { FieldCondition } from "../terms/term.js";
import { addRow, type Bitmap, emptyBitmap } from "./bitmap.js";
import type { Snapshot } from "./snapshot.js";

/** Each range is a pass over the column. */
const MAX_RANGES = 16;
/** Within this many seconds of 1970, every microsecond has a double of its own. */
const EXACT_SECONDS = 2 ** 32;
const EXACT_DIGITS = 15;

function instantBound(text: string): number | undefined {
  const [whole, microseconds] = text.replace("Z", "").split(".");
  if (microseconds === undefined) return Date.parse(whole) / 1000;
  const seconds = Date.parse(`${whole}Z`) / 1000;
  return Math.abs(seconds) < EXACT_SECONDS ? (seconds * 1e6 + Number(microseconds)) / 1e6 : undefined;
}

/** A real is held as the decimal that it prints as, which may lie anywhere short of halfway to the next real. */
function realBound(text: string, outward: number): number | undefined {
  const real = Float32Array.of(Number(text));
  const [bound] = real;
  if (bound === 0) return 0;
  new Int32Array(real.buffer)[0] += outward * Math.sign(bound);
  return Number.isFinite(real[0] + bound) ? (real[0] + bound) / 2 : undefined;
}

/** The double that divides the held values just as the bound divides the true ones, if there is one. */
function toBound(field: Field, text: string | undefined, outward: number): number | undefined {
  if (text === undefined) return outward * Number.POSITIVE_INFINITY;
  if (isTemporal(field)) return instantBound(text);
  if (field.sqlType === "real") return realBound(text, outward);
  const bound = Number(text);
  if (field.sqlType === "double precision") return bound;
  if (field.type === "integer") return Number.isSafeInteger(bound) ? bound : undefined;
  const digits = text.replace(/e.*|\D/gi, "").replace(/^0+|0+$/g, "");
  return digits.length <= EXACT_DIGITS && (digits === "" || Math.abs(bound) > 1e-300) ? bound : undefined;
}

// These loops have no branch on a value, as the processor could not predict it.

function addInRange(
  bitmap: Bitmap,
  numbers: Float64Array,
  min: number,
  max: number,
  start: number,
  end: number,
): void {
  for (let first = start; first < end; first += 32) {
    let bits = 0;
    for (let row = Math.min(end, first + 32) - 1; row >= first; row--) {
      const value = numbers[row];
      bits = (bits << 1) | (+(value >= min) & +(value <= max));
    }
    bitmap[first >>> 5] |= bits;
  }
}

function addChosen(bitmap: Bitmap, codes: Uint16Array, chosen: Uint8Array, start: number, end: number): void {
  for (let first = start; first < end; first += 32) {
    let bits = 0;
    for (let row = Math.min(end, first + 32) - 1; row >= first; row--)
      bits = (bits << 1) | chosen[codes[row]];
    bitmap[first >>> 5] = bits;
  }
}

async function scanNumbers(
  numbers: Float64Array,
  term: FieldCondition,
  pause: Pause,
): Promise<Bitmap | undefined> {
  if (term.ranges.length > MAX_RANGES) return undefined;
  const bitmap = emptyBitmap(numbers.length);
  for (const range of term.ranges) {
    const [min, max] = [toBound(term.target, range.min, -1), toBound(term.target, range.max, 1)];
    if (min === undefined || max === undefined) return undefined;
    await inSlices(numbers.length, pause, (start, end) => addInRange(bitmap, numbers, min, max, start, end));
  }
  if (!term.missing) return bitmap;
  await inSlices(numbers.length, pause, (start, end) => {
    for (let row = start; row < end; row++) if (Number.isNaN(numbers[row])) addRow(bitmap, row);
  });
  return bitmap;
}

/** Gives nothing where PostGIS has to be asked. */
export async function scanField(
  snapshot: Snapshot,
  term: FieldCondition,
  pause: Pause,
): Promise<Bitmap | undefined> {
  const { name } = term.target;
  const numbers = snapshot.numbers.get(name);
  if (numbers) return snapshot.lookups.inexact.has(name) ? undefined : scanNumbers(numbers, term, pause);

  const codes = snapshot.codes.get(name);
  const dictionary = snapshot.lookups.dictionaries.get(name);
  const values = term.values.map(String);
  if (!codes || !dictionary || values.some(mayBeCut)) return undefined;
  const chosen = new Uint8Array(dictionary.values.length);
  for (const value of term.missing ? [...values, null] : values) {
    const code = dictionary.codes.get(value);
    if (code !== undefined) chosen[code] = 1;
  }
  const bitmap = emptyBitmap(codes.length);
  await inSlices(codes.length, pause, (start, end) => addChosen(bitmap, codes, chosen, start, end));
  return bitmap;
}
