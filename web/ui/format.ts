// Values in the visitor's locale, or in the one that the settings name.
import type { SiteField } from "../../core/api/site.js";
import { site } from "../state/site.js";

/** Numbers that name something read wrongly with a thousands separator. */
const NAMES_SOMETHING = /(^|[^a-z])(year|yr|id|fid|gid|zip|code|postcode|phone|built)([^a-z]|$)/i;
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** Making a formatter costs far more than using one. */
const numberFormats = new Map<string, Intl.NumberFormat>();

function formatWith(value: number | string, options: Intl.NumberFormatOptions): string {
  const locale = site.value?.locale;
  const key = JSON.stringify([locale, options]);
  const format = numberFormats.get(key) ?? new Intl.NumberFormat(locale, options);
  numberFormats.set(key, format);
  // Given as text, a number keeps all of its digits.
  return format.format(value as number);
}

export function formatCount(count: number): string {
  return formatWith(count, {});
}

export function formatDistance(metres: number): string {
  const [value, unit] = metres < 1000 ? [Math.round(metres), "meter"] : [metres / 1000, "kilometer"];
  return formatWith(value, { style: "unit", unit, maximumFractionDigits: value < 100 ? 1 : 0 });
}

function formatNumber({ name, settings }: SiteField, value: number | string, isShort: boolean): string {
  const { prefix = "", suffix = "", decimals } = settings;
  const useGrouping = settings.grouping ?? !NAMES_SOMETHING.test(name.replace(/([a-z])([A-Z])/g, "$1 $2"));
  const size = Math.abs(Number(value));
  let digits: Intl.NumberFormatOptions = { maximumFractionDigits: 6 };
  if (isShort && useGrouping && size >= 10_000) digits = { notation: "compact", maximumSignificantDigits: 3 };
  else if (decimals !== undefined)
    digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  else if (size < 0.001) digits = { maximumSignificantDigits: 6 };
  return prefix + formatWith(value, { useGrouping, ...digits }) + suffix;
}

function formatTime(text: string, isShort: boolean): string {
  const date = new Date(text);
  if (Number.isNaN(date.getTime())) return text;
  // A date has no time zone: in the visitor's own it could fall on the day before.
  const isDay = !text.includes("T") || (isShort && text.endsWith("T00:00:00Z"));
  const options = isDay ? { timeZone: "UTC" } : ({ timeStyle: "short" } as const);
  return date.toLocaleString(site.value?.locale, { dateStyle: "medium", ...options });
}

/** "" for a missing value. `isShort` rounds, for legends and the ends of a scale. */
export function formatValue(field: SiteField, value: unknown, isShort = false): string {
  if (value === null || value === undefined) return "";
  if (typeof value === "boolean") return value ? "Yes" : "No";
  if (Array.isArray(value) && value.every((part) => typeof part !== "object")) return value.join(", ");
  if (typeof value === "object") return JSON.stringify(value);
  const text = String(value);
  if (field.type === "date" || field.type === "timestamp") return formatTime(text, isShort);
  const isNumber = (field.type === "integer" || field.type === "decimal") && NUMBER.test(text);
  return isNumber ? formatNumber(field, text, isShort) : text;
}
