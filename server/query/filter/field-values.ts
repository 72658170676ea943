// Reads `city=Buffalo`, `price=50..100` and `datetime=2024-01-01/..` by the type of their field.

import { ParameterError } from "../../../core/errors.js";
import { MAX_FIELD_VALUES } from "../../../core/filter/limits.js";
import { endOfDay, isDate, isNumber, parseInstant, startOfDay } from "../../../core/filter/literals.js";
import { quoted } from "../../../core/text/quoting.js";
import type { Field } from "../../catalogue/layers/layer.js";
import type { FieldCondition, ValueRange } from "../terms/term.js";

type End = keyof ValueRange;

const BOOLEANS = new Map([
  ["true", true],
  ["1", true],
  ["false", false],
  ["0", false],
]);

/** An empty parameter is ignored, so the empty text needs a spelling of its own. */
const EMPTY_TEXT = '""';

export function takesRanges({ type }: Field): boolean {
  return type === "integer" || type === "decimal" || type === "date" || type === "timestamp";
}

function roundInwards(text: string, end: End): string {
  const plain = /^([+-]?)(\d*)\.?(\d*)$/.exec(text);
  if (!plain) return BigInt(end === "min" ? Math.ceil(Number(text)) : Math.floor(Number(text))).toString();
  const [, sign, whole, fraction] = plain;
  const awayFromZero = /[1-9]/.test(fraction) && (sign === "-") === (end === "max");
  const size = BigInt(whole) + (awayFromZero ? 1n : 0n);
  return (sign === "-" ? -size : size).toString();
}

function numberRange(parameter: string, field: Field, from: string, to: string): ValueRange {
  const wrong = [from, to].find((text) => text !== "" && !isNumber(text));
  if (wrong !== undefined) {
    throw new ParameterError(
      parameter,
      `${quoted(wrong)} is not a number. Give one, or a range such as 50..100.`,
    );
  }
  if (from && to && Number(from) > Number(to)) {
    throw new ParameterError(parameter, `the range starts at ${from}, above its end ${to}. Swap the two.`);
  }
  if (field.type === "decimal") return { min: from || undefined, max: to || undefined };
  return { min: from ? roundInwards(from, "min") : undefined, max: to ? roundInwards(to, "max") : undefined };
}

function instantAt(parameter: string, text: string, end: End): string | undefined {
  if (text === "") return undefined;
  if (isDate(text)) return end === "min" ? startOfDay(text) : endOfDay(text);
  const instant = parseInstant(text);
  if (instant) return instant;
  throw new ParameterError(
    parameter,
    `${quoted(text)} is not a date. Write 2024-01-31 or 2024-01-31T09:30:00Z.`,
  );
}

function timeRange(parameter: string, field: Field | undefined, from: string, to: string): ValueRange {
  const min = instantAt(parameter, from, "min");
  const max = instantAt(parameter, to, "max");
  if (min && max && min > max) {
    throw new ParameterError(parameter, `the range starts at ${from}, after its end ${to}. Swap the two.`);
  }
  return field?.type === "date" ? { min: min?.slice(0, 10), max: max?.slice(0, 10) } : { min, max };
}

function parseRange(parameter: string, field: Field, text: string): ValueRange {
  const dots = text.indexOf("..");
  const from = (dots < 0 ? text : text.slice(0, dots)).trim();
  const to = dots < 0 ? from : text.slice(dots + 2).trim();
  if (field.type === "date" || field.type === "timestamp") return timeRange(parameter, field, from, to);
  const range = numberRange(parameter, field, from, to);
  if (dots < 0 && range.min !== range.max) {
    throw new ParameterError(
      parameter,
      `${quoted(text)} is not a whole number, and this field holds only those.`,
    );
  }
  return range;
}

function parseValue(parameter: string, field: Field, text: string): (string | boolean)[] {
  if (field.type !== "boolean") return text === EMPTY_TEXT ? ["", text] : [text];
  const value = BOOLEANS.get(text.toLowerCase());
  if (value === undefined) throw new ParameterError(parameter, `${quoted(text)} is neither true nor false.`);
  return [value];
}

export function parseFieldValues(
  parameter: string,
  target: Field,
  texts: readonly string[],
  missing: boolean,
): FieldCondition {
  const distinct = [...new Set(texts)].sort();
  if (distinct.length > MAX_FIELD_VALUES) {
    throw new ParameterError(parameter, `give at most ${MAX_FIELD_VALUES} values for one field.`);
  }
  const ranged = takesRanges(target);
  const values = ranged ? [] : distinct.flatMap((text) => parseValue(parameter, target, text));
  const ranges = ranged ? distinct.map((text) => parseRange(parameter, target, text)) : [];
  return { kind: "field", target, values: [...new Set(values)], ranges, missing };
}

/** An instant, or `start/end` with `..` or nothing for an open end. */
export function parseDatetime(text: string, field: Field | undefined): ValueRange {
  // GDAL writes a date with no time as `2024-01-31T`.
  const ends = text.split("/").map((end) => (end === ".." ? "" : end.replace(/(?<=\d)T$/, "")));
  if (ends.length > 2 || ends.every((end) => end === "")) {
    throw new ParameterError(
      "datetime",
      "give an instant or an interval, such as 2024-01-01/2024-06-30 or 2024-01-01/..",
    );
  }
  return timeRange("datetime", field, ends[0], ends[1] ?? ends[0]);
}
