// Converts between a property's value and the text in its input. Numbers stay text, so that no digit is lost.

import type { FieldRules } from "../../../core/api/edits.js";
import { isBlank } from "../../../core/api/field-rules.js";
import type { SiteField } from "../../../core/api/site.js";
import { FIELD_TYPES } from "../../../core/fields/types.js";
import { t } from "../../messages/staff.js";

export type FormField = SiteField & { rules: FieldRules };

const NUMBER = /^(?:\+(?!-))?(-?)0*(\d*)(?:\.(\d*))?(e[+-]?\d+)?$/i;
const DECIMAL_MARK = (0.5).toLocaleString().includes(",") ? "," : ".";

function toLocalTime(instant: string): string {
  const time = new Date(instant);
  if (!instant.endsWith("Z") || Number.isNaN(time.getTime())) return instant.slice(0, 19);
  return new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toISOString().slice(0, 19);
}

export function toInputText({ type }: SiteField, value: unknown): string {
  if (value === null || value === undefined) return "";
  const { input } = FIELD_TYPES[type];
  if (input === "json") return JSON.stringify(value);
  return input === "datetime" ? toLocalTime(String(value)) : String(value);
}

/** A typed number in JSON's syntax. A comma is a decimal mark only in a browser whose language has it so. */
export function toJsonNumber(text: string): string | undefined {
  const typed = text.trim().replace(DECIMAL_MARK, ".");
  const [, sign, whole, fraction, exponent = ""] = NUMBER.exec(typed) ?? [];
  if (sign === undefined || !/^[^e]*\d/i.test(typed)) return undefined;
  return `${sign}${whole || "0"}${fraction ? `.${fraction}` : ""}${exponent}`;
}

/** The value as JSON. Invalid input is sent as a string, so that the server reports it with the other errors. */
export function toJsonText({ type, rules }: FormField, text: string): string {
  const { input } = FIELD_TYPES[type];
  if (isBlank(text)) return "null";
  if (input === "boolean" || input === "json") return text;
  if (input === "number") return toJsonNumber(text) ?? JSON.stringify(text);
  const time = input === "datetime" && rules.hasTimeZone ? new Date(text).toJSON() : null;
  return JSON.stringify(time ?? text);
}

/** Malformed JSON is caught here: it would make the whole body invalid, and the server could not name the field. */
export function syntaxErrorOf({ type }: FormField, text: string): string | undefined {
  const { input, kind } = FIELD_TYPES[type];
  if (input !== "json" || isBlank(text)) return undefined;
  try {
    JSON.parse(text);
    return undefined;
  } catch {
    return t(kind === "array" ? "field.invalidList" : "field.invalidJson");
  }
}
