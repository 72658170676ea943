// Chooses which values of a category to list.

import type { CategoryFacet } from "../../../core/api/facets.js";
import { mayBeTruncated } from "../../query/rows/field-values.js";
import type { CategoryStatistics } from "../../query/rows/statistics.js";
import { foldText } from "../../query/sql/folding.js";
import type { Term } from "../../query/terms/term.js";
import type { FacetsQuery } from "./parameters.js";

const foldedValues = new WeakMap<CategoryStatistics, string[]>();

function foldedValuesOf(statistics: CategoryStatistics): string[] {
  const fold = (value: string): string => (/^[ -~]*$/.test(value) ? value.toLowerCase() : foldText(value));
  const folded = foldedValues.get(statistics) ?? statistics.values.map(fold);
  foldedValues.set(statistics, folded);
  return folded;
}

function selectedRanks({ field, ranks }: CategoryStatistics, terms: readonly Term[]): number[] {
  const values = terms.flatMap((term) =>
    term.kind === "field" && term.field === field.name ? term.values : [],
  );
  return values.flatMap((value) => ranks.get(String(value)) ?? []);
}

export function categoryFacet(
  statistics: CategoryStatistics,
  counts: Uint32Array,
  { terms, limit, words }: FacetsQuery,
): CategoryFacet {
  const { values } = statistics;
  const folded = words.length > 0 ? foldedValuesOf(statistics) : values;
  const byCount = (a: number, b: number): number => counts[b] - counts[a] || a - b;
  // A truncated value is not listed: no row equals it, so a filter on it would match nothing.
  const isListable = (rank: number): boolean => !mayBeTruncated(values[rank]);

  const found: number[] = [];
  let rows = 0;
  for (let rank = 0; rank < values.length; rank++) {
    rows += counts[rank];
    if (counts[rank] === 0 && found.length >= limit) continue;
    if (isListable(rank) && words.every((word) => folded[rank].includes(word))) found.push(rank);
  }
  const top = found.sort(byCount).slice(0, limit);
  const listed = [...new Set([...top, ...selectedRanks(statistics, terms).filter(isListable)])].sort(byCount);
  return {
    kind: "category",
    values: listed.map((rank) => ({ value: values[rank], count: counts[rank], rank })),
    distinct: values.length,
    other: listed.reduce((rest, rank) => rest - counts[rank], rows),
    missing: counts[values.length],
  };
}
