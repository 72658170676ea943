// Converts between a property's value and the text in its input. Numbers stay text, so that no digit is lost.

import type { FieldRules } from "../../../core/api/edits.js";
import type { SiteField } from "../../../core/api/site.js";
import { t } from "../../messages/staff.js";

export type FormField = SiteField & { rules: FieldRules };

const NUMBER = /^(?:\+(?!-))?(-?)0*(\d*)(?:\.(\d*))?(e[+-]?\d+)?$/i;
const DECIMAL_MARK = (0.5).toLocaleString().includes(",") ? "," : ".";

function toLocalTime(instant: string): string {
  const time = new Date(instant);
  if (!instant.endsWith("Z") || Number.isNaN(time.getTime())) return instant.slice(0, 19);
  return new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toISOString().slice(0, 19);
}

export function toText({ type }: SiteField, value: unknown): string {
  if (value === null || value === undefined) return "";
  if (type === "json" || type === "array") return JSON.stringify(value);
  return type === "timestamp" ? toLocalTime(String(value)) : String(value);
}

/** A typed number in JSON's syntax. A comma is a decimal mark only in a browser whose language has it so. */
export function numberSource(text: string): string | undefined {
  const typed = text.trim().replace(DECIMAL_MARK, ".");
  const [, sign, whole, fraction, exponent = ""] = NUMBER.exec(typed) ?? [];
  if (sign === undefined || !/^[^e]*\d/i.test(typed)) return undefined;
  return `${sign}${whole || "0"}${fraction ? `.${fraction}` : ""}${exponent}`;
}

/** The value as JSON. Invalid input is sent as a string, so that the server reports it with the other errors. */
export function toSource({ type, rules }: FormField, text: string): string {
  if (text.trim() === "") return "null";
  if (type === "boolean" || type === "json" || type === "array") return text;
  if (type === "integer" || type === "decimal") return numberSource(text) ?? JSON.stringify(text);
  const time = type === "timestamp" && rules.hasTimeZone ? new Date(text).toJSON() : null;
  return JSON.stringify(time ?? text);
}

/** Malformed JSON is caught here: it would make the whole body invalid, and the server could not name the field. */
export function syntaxErrorOf({ type }: FormField, text: string): string | undefined {
  if ((type !== "json" && type !== "array") || text.trim() === "") return undefined;
  try {
    JSON.parse(text);
    return undefined;
  } catch {
    return type === "array" ? t("field.invalidList") : t("field.invalidJson");
  }
}
