// The values that a tile's features carry.
import type { Field } from "../../catalogue/layers/layer.js";
import { formatInstant } from "../../query/rows/date-bins.js";
import { type FieldValue, isTemporal, readsAsNumber } from "../../query/rows/field-values.js";
import type { Statistics } from "../../query/rows/statistics.js";
import type { TileValue } from "./encode.js";

export function tileValue(field: Field, reading: FieldValue): TileValue {
  if (reading === null) return undefined;
  if (!readsAsNumber(field)) return field.type === "boolean" ? reading === "true" : reading;
  if (typeof reading !== "number" || !Number.isFinite(reading)) return undefined;
  return isTemporal(field) ? formatInstant(reading, field.type === "timestamp") : reading;
}

/** The commonest category, or the start of the bin that holds the median. Takes counts by class. */
export function typicalValue(statistics: Statistics, counts: ReadonlyMap<number, number>): TileValue {
  if (counts.size === 0) return undefined;
  const classes = [...counts].sort(([a], [b]) => a - b);
  if (statistics.kind === "category") {
    const [rank] = classes.reduce((best, next) => (next[1] > best[1] ? next : best));
    return tileValue(statistics.field, statistics.values[rank]);
  }
  let toMedian = classes.reduce((sum, [, count]) => sum + count, 0) / 2;
  for (const [bin, count] of classes) {
    toMedian -= count;
    if (toMedian <= 0) return tileValue(statistics.field, statistics.edges[bin]);
  }
  return undefined;
}

export function abbreviate(count: number): string {
  if (count < 1000) return String(count);
  const [scaled, suffix] = count < 999_500 ? [count / 1e3, "k"] : [count / 1e6, "M"];
  return `${scaled < 10 ? Math.round(scaled * 10) / 10 : Math.round(scaled)}${suffix}`;
}
