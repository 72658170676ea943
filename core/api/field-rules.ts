// The rules that the staff form and the write routes both apply. The rest are checked by the server alone.
import type { FieldRules } from "./edits.js";

export function isBlank(value: unknown): boolean {
  return value === undefined || value === null || (typeof value === "string" && value.trim() === "");
}

/** Whether a write fails to give a value that the field needs. `undefined` is a field that the write leaves out. */
export function lacksValue({ required, refusesNull, hasDefault }: FieldRules, value: unknown): boolean {
  const isNull = value === undefined ? !hasDefault : value === null;
  return (required && isBlank(value)) || (refusesNull && isNull);
}

/** Whether a new feature must be given this field. */
export function isRequired(rules: FieldRules): boolean {
  return lacksValue(rules, undefined);
}

/** False for NaN. `toleranceDegrees` lets a longitude pass 180 by a rounding error. */
export function isOnEarth(lon: number, lat: number, toleranceDegrees = 0): boolean {
  return Math.abs(lon) <= 180 + toleranceDegrees && Math.abs(lat) <= 90;
}
