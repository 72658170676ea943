// Values as callers write them in a query string. Numbers and times stay text, so that no digit is lost.

/** An empty parameter is ignored, so the empty text needs a spelling of its own. */
export const EMPTY_TEXT = '""';

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d{1,3})?$/i;
const MAX_NUMBER_LENGTH = 400;
const DATE = /^\d{4}-\d\d-\d\d$/;
// A space stands for the + of an offset, which is what an unescaped + in a URL becomes.
const INSTANT =
  /^(\d{4}-\d\d-\d\d)[T ](\d\d):(\d\d)(?::(\d\d)(?:\.(\d+))?)?(?:Z|([+ -])(\d\d)(?::?(\d\d))?)?$/i;

/** The two ends of `from..to`. An open end is "". */
export type RangeTexts = [from: string, to: string];

/** A single value is a range from itself to itself. */
export function readRange(text = ".."): RangeTexts {
  const dots = text.indexOf("..");
  return dots < 0 ? [text, text] : [text.slice(0, dots), text.slice(dots + 2)];
}

/** "" where both ends are open. */
export function writeRange([from, to]: RangeTexts): string {
  return from || to ? `${from}..${to}` : "";
}

export function readBoolean(text: string): boolean | undefined {
  if (/^(true|1)$/i.test(text)) return true;
  return /^(false|0)$/i.test(text) ? false : undefined;
}

export function isNumber(text: string): boolean {
  if (text.length > MAX_NUMBER_LENGTH || !NUMBER.test(text)) return false;
  const underflows = Number(text) === 0 && /^[^e]*[1-9]/i.test(text);
  return Number.isFinite(Number(text)) && !underflows;
}

/** Numbers with commas between them, or nothing if any part is not a number. */
export function parseNumberList(text: string): number[] | undefined {
  const parts = text.split(",").map((part) => part.trim());
  return parts.every(isNumber) ? parts.map(Number) : undefined;
}

/** A field's name as CQL2 text writes it. */
export function quoteProperty(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function fitsBigint(text: string): boolean {
  return /^[+-]?\d{1,19}$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text);
}

export function isDate(text: string): boolean {
  if (!DATE.test(text) || text.startsWith("0000")) return false;
  const midnight = new Date(`${text}T00:00:00Z`);
  return !Number.isNaN(midnight.getTime()) && midnight.toISOString().startsWith(text);
}

/** Gives the instant in UTC with six decimals, a form that sorts as text. With no zone it is read as UTC. */
export function parseInstant(text: string): string | undefined {
  const match = INSTANT.exec(text);
  if (!match || !isDate(match[1])) return undefined;
  const [hour, minute, second, zoneHour, zoneMinute] = [2, 3, 4, 7, 8].map((at) => Number(match[at] ?? 0));
  if (hour > 23 || minute > 59 || second > 60 || zoneHour > 23 || zoneMinute > 59) return undefined;

  const zoneMinutes = (match[6] === "-" ? -1 : 1) * (zoneHour * 60 + zoneMinute);
  const instant = new Date(`${match[1]}T00:00:00Z`);
  instant.setUTCHours(hour, minute - zoneMinutes, second);
  const utc = instant.toISOString();
  if (!isDate(utc.slice(0, 10))) return undefined;
  return `${utc.slice(0, 19)}.${(match[5] ?? "").padEnd(6, "0").slice(0, 6)}Z`;
}

export function startOfDay(date: string): string {
  return `${date}T00:00:00.000000Z`;
}

/** PostgreSQL counts microseconds, so no instant of the day is later. */
export function endOfDay(date: string): string {
  return `${date}T23:59:59.999999Z`;
}
