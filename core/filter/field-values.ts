// Reads `city=Buffalo`, `price=50..100` and `datetime=2024-01-01/..`, each by the filter kind of its field.
import { ParameterError } from "../errors.js";
import { type FieldDescription, type RoleTraits, traitsOf } from "../fields/roles.js";
import { isWhole } from "../fields/types.js";
import { quote } from "../text/quoting.js";
import { MAX_FIELD_VALUES } from "./limits.js";
import {
  EMPTY_TEXT,
  endOfDay,
  isDate,
  isNumber,
  parseInstant,
  readBoolean,
  readRange,
  startOfDay,
} from "./literals.js";

/**
 * Both ends are inclusive, and an absent end is open. Ends are exact text: a decimal number (whole for an
 * integer field), `2024-01-31` for a date, `2024-01-31T23:59:59.999999Z` for a timestamp.
 */
interface ValueRange {
  min?: string;
  max?: string;
}

/** The alternatives that a filter gives for one field. */
export interface FieldChoices {
  /** Empty for numbers and times, where one value is a range. An array matches by any element. */
  values: (string | boolean)[];
  ranges: ValueRange[];
}

type End = keyof ValueRange;
type ChoiceParser = (parameter: string, text: string, field: FieldDescription) => Partial<FieldChoices>;

/** Rounds a minimum up and a maximum down. It works on the digits, since a double would round a bigint. */
function roundInwards(text: string, end: End): string {
  const plain = /^([+-]?)(\d*)\.?(\d*)$/.exec(text);
  if (!plain) return BigInt(end === "min" ? Math.ceil(Number(text)) : Math.floor(Number(text))).toString();
  const [, sign, whole, fraction] = plain;
  const awayFromZero = /[1-9]/.test(fraction) && (sign === "-") === (end === "max");
  const size = BigInt(whole) + (awayFromZero ? 1n : 0n);
  return (sign === "-" ? -size : size).toString();
}

function numberRange(parameter: string, text: string, field: FieldDescription): ValueRange {
  const [from, to] = readRange(text).map((end) => end.trim());
  const wrong = [from, to].find((end) => end !== "" && !isNumber(end));
  if (wrong !== undefined) {
    const detail = `${quote(wrong)} is not a number. Give one, or a range such as 50..100.`;
    throw new ParameterError(parameter, detail);
  }
  if (from && to && Number(from) > Number(to)) {
    throw new ParameterError(parameter, `the range starts at ${from}, above its end ${to}. Swap the two.`);
  }
  if (!isWhole(field)) return { min: from || undefined, max: to || undefined };
  const min = from ? roundInwards(from, "min") : undefined;
  const max = to ? roundInwards(to, "max") : undefined;
  if (text.includes("..") || min === max) return { min, max };
  throw new ParameterError(
    parameter,
    `${quote(text)} is not a whole number, and this field holds only those.`,
  );
}

/** A date stands for its whole day. */
function instantAt(parameter: string, text: string, end: End): string | undefined {
  if (text === "") return undefined;
  if (isDate(text)) return end === "min" ? startOfDay(text) : endOfDay(text);
  const instant = parseInstant(text);
  if (instant) return instant;
  throw new ParameterError(
    parameter,
    `${quote(text)} is not a date. Write 2024-01-31 or 2024-01-31T09:30:00Z.`,
  );
}

function timeRange(parameter: string, [from, to = from]: string[], field?: FieldDescription): ValueRange {
  const min = instantAt(parameter, from, "min");
  const max = instantAt(parameter, to, "max");
  if (min && max && min > max) {
    throw new ParameterError(parameter, `the range starts at ${from}, after its end ${to}. Swap the two.`);
  }
  return field && isWhole(field) ? { min: min?.slice(0, 10), max: max?.slice(0, 10) } : { min, max };
}

const exactText: ChoiceParser = (_parameter, text) => ({ values: text === EMPTY_TEXT ? ["", text] : [text] });

const CHOICE_PARSERS: Record<RoleTraits["filter"], ChoiceParser> = {
  text: exactText,
  element: exactText,
  number: (parameter, text, field) => ({ ranges: [numberRange(parameter, text, field)] }),
  time(parameter, text, field) {
    const ends = readRange(text).map((end) => end.trim());
    return { ranges: [timeRange(parameter, ends, field)] };
  },
  boolean(parameter, text) {
    const value = readBoolean(text);
    if (value === undefined) throw new ParameterError(parameter, `${quote(text)} is neither true nor false.`);
    return { values: [value] };
  },
};

/** Takes every value of a field's parameter. The result does not depend on their order. */
export function parseFieldChoices(
  parameter: string,
  field: FieldDescription,
  texts: readonly string[],
): FieldChoices {
  const distinct = [...new Set(texts)].sort();
  if (distinct.length > MAX_FIELD_VALUES) {
    throw new ParameterError(parameter, `give at most ${MAX_FIELD_VALUES} values for one field.`);
  }
  const parse = CHOICE_PARSERS[traitsOf(field).filter];
  const choices = distinct.map((text) => parse(parameter, text, field));
  return {
    values: [...new Set(choices.flatMap(({ values = [] }) => values))],
    ranges: choices.flatMap(({ ranges = [] }) => ranges),
  };
}

/** An instant, or `start/end` with `..` or nothing for an open end. */
export function parseDatetime(text: string, field: FieldDescription | undefined): ValueRange {
  // GDAL writes a date with no time as `2024-01-31T`.
  const ends = text.split("/").map((end) => (end === ".." ? "" : end.replace(/(?<=\d)T$/, "")));
  if (ends.length > 2 || ends.every((end) => end === "")) {
    throw new ParameterError(
      "datetime",
      "give an instant or an interval, such as 2024-01-01/2024-06-30 or 2024-01-01/..",
    );
  }
  return timeRange("datetime", ends, field);
}
