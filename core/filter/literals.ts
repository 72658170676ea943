// Numbers, dates and instants as callers write them. Each stays text, so that no digit is lost.

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d{1,3})?$/i;
const MAX_NUMBER_LENGTH = 400;
const DATE = /^\d{4}-\d\d-\d\d$/;
// A space stands for the + of an offset, which is what an unescaped + in a URL becomes.
const INSTANT =
  /^(\d{4}-\d\d-\d\d)[T ](\d\d):(\d\d)(?::(\d\d)(?:\.(\d+))?)?(?:Z|([+ -])(\d\d)(?::?(\d\d))?)?$/i;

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
