// Sorts a field's values into numbered classes, from the whole layer: bins of numbers, or categories by rank.

import { traitsOf } from "../../../core/fields/roles.js";
import { isTemporal, isWhole } from "../../../core/fields/types.js";
import type { Field, Layer } from "../../catalogue/layers/layer.js";
import { type Binning, numberBins, type Summary } from "./bins.js";
import { dateBins } from "./date-bins.js";

export const MAX_CATEGORY_VALUES = 50_000;
/** With no more values than this, even a field whose values never repeat makes a usable checklist. */
const FEW_VALUES = 30;
const LINK_OR_PROSE = /^(https?:\/\/|www\.)|^.{100}/is;

export interface RangeStatistics extends Binning {
  kind: "range";
  field: Field;
  /** Absent, like the edges, where the field has no finite value. */
  summary?: Summary;
}

export interface CategoryStatistics {
  kind: "category";
  field: Field;
  /** The commonest first. */
  values: string[];
  ranks: Map<string, number>;
  /** Whether values repeat enough to make a checklist. False for names, codes, links and prose. */
  isCategorical: boolean;
}

export type Statistics = RangeStatistics | CategoryStatistics;

export function classCount(statistics: Statistics): number {
  return statistics.kind === "range" ? Math.max(0, statistics.edges.length - 1) : statistics.values.length;
}

/** The inner edges. A value's class is the number of them that are at or below it. */
export function thresholdsOf({ edges }: RangeStatistics): number[] {
  return edges.slice(1, -1);
}

export function statisticsBytes(statistics: Statistics | undefined): number {
  if (statistics?.kind !== "category") return 0;
  return statistics.values.reduce((bytes, value) => bytes + 80 + 2 * value.length, 0);
}

export function rangeStatistics(field: Field, summary: Summary | undefined): RangeStatistics {
  if (!summary) return { kind: "range", field, scale: "linear", edges: [] };
  const binning = isTemporal(field)
    ? dateBins(summary, !isWhole(field))
    : numberBins(summary, isWhole(field));
  return { kind: "range", field, summary, ...binning };
}

function makesChecklist(layer: Layer, field: Field, counts: readonly [string, number][]): boolean {
  let rows = 0;
  let linksOrProse = 0;
  for (const [value, count] of counts) {
    rows += count;
    if (LINK_OR_PROSE.test(value)) linksOrProse += count;
  }
  if (rows === 0 || linksOrProse > rows / 2) return false;
  if (field.name === layer.titleField)
    return counts.length <= (counts.length > FEW_VALUES ? 0.5 : 0.8) * rows;
  return counts.length <= FEW_VALUES || counts.length <= 0.8 * rows;
}

/** `counts` has each value that occurs. Gives nothing where there are too many. */
export function categoryStatistics(
  layer: Layer,
  field: Field,
  counts: [string, number][],
): CategoryStatistics | undefined {
  if (counts.length > MAX_CATEGORY_VALUES) return undefined;
  const isBoolean = traitsOf(field).facet === "boolean";
  counts.sort(([a, aCount], [b, bCount]) => bCount - aCount || (a < b ? -1 : 1));
  const values = isBoolean ? ["true", "false"] : counts.map(([value]) => value);
  const ranks = new Map(values.map((value, rank) => [value, rank]));
  const isCategorical = isBoolean || makesChecklist(layer, field, counts);
  return { kind: "category", field, values, ranks, isCategorical };
}
