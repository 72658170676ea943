import type { SiteField } from "../api/site.js";

export interface ColorClass {
  label: string;
  color: string;
  /** A category, or the exclusive upper end of a step. The last step has none. */
  value?: string | number | boolean;
}

export interface ColorScale {
  /** Absent where everything has the colour `other`. */
  field?: SiteField;
  kind: "category" | "number" | "date";
  classes: ColorClass[];
  other: string;
  /** Absent where every feature is in a class. */
  otherLabel?: string;
}

export function colorOf(
  { field, kind, classes, other }: ColorScale,
  properties: Record<string, unknown>,
): string {
  const given = field && properties[field.name];
  if (given === undefined || given === null) return other;
  if (kind === "category")
    return classes.find(({ value }) => String(value) === String(given))?.color ?? other;
  const measure = kind === "number" ? Number(given) : String(given);
  return classes.find(({ value }) => value === undefined || measure < value)?.color ?? other;
}

/** White or near black, whichever reads better on a colour such as #2563eb. */
export function textColorOn(color: string): string {
  const [red, green, blue] = [1, 3, 5].map(
    (at) => (Number.parseInt(color.slice(at, at + 2), 16) / 255) ** 2.2,
  );
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.27 ? "#14202b" : "#ffffff";
}
