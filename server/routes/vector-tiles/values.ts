// The values that a tile's features carry.
import { FIELD_TYPES, isWhole, readsAsNumber } from "../../../core/fields/types.js";
import type { Field } from "../../catalogue/layers/layer.js";
import { formatInstant } from "../../query/rows/date-bins.js";
import type { FieldValue } from "../../query/rows/field-values.js";
import type { Statistics } from "../../query/rows/statistics.js";
import type { TileValue } from "./encode.js";

/** The properties of a cluster, in the order that they are written, with their types in TileJSON. */
export const CLUSTER_FIELDS = {
  point_count: "Number",
  point_count_abbreviated: "String",
  radius: "Number",
  expansion_zoom: "Number",
  bbox: "String",
};

export function tileValue(field: Field, value: FieldValue): TileValue {
  if (value === null) return undefined;
  const { kind } = FIELD_TYPES[field.type];
  if (!readsAsNumber(field)) return kind === "boolean" ? value === "true" : value;
  if (typeof value !== "number" || !Number.isFinite(value)) return undefined;
  return kind === "time" ? formatInstant(value, !isWhole(field)) : value;
}

/** From counts by class: the most frequent category, or the start of the bin that holds the median. */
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
