// Puts together the answer of /facets.

import type { Bin, Facet, Facets } from "../../../core/api/facets.js";
import { ParameterError } from "../../../core/errors.js";
import type { Field, Layer } from "../../catalogue/layers/layer.js";
import { formatInstant } from "../../query/rows/date-bins.js";
import { isTemporal } from "../../query/rows/field-values.js";
import type { RowSource } from "../../query/rows/row-source.js";
import {
  canHaveFacet,
  MAX_CATEGORY_VALUES,
  type RangeStatistics,
  type Statistics,
} from "../../query/rows/statistics.js";
import type { Term } from "../../query/terms/term.js";
import { categoryFacet, type Listing } from "./category.js";

/** A wide layer on the SQL path must leave connections for other requests. */
const FIELDS_AT_ONCE = 3;

export interface FacetsQuery extends Listing {
  terms: readonly Term[];
  /** Absent for the default choice. */
  fields?: readonly Field[];
}

/** For a field that the caller named in `parameter`. */
export async function requireStatistics(
  source: RowSource,
  field: Field,
  parameter: string,
  signal: AbortSignal,
): Promise<Statistics> {
  if (!canHaveFacet(field)) {
    throw new ParameterError(
      parameter,
      `"${field.name}" holds JSON or arrays, which cannot be counted by value.`,
    );
  }
  const statistics = await source.statistics(field, signal);
  if (statistics) return statistics;
  const most = MAX_CATEGORY_VALUES.toLocaleString("en");
  throw new ParameterError(
    parameter,
    `"${field.name}" has more than ${most} different values. Search it with q.`,
  );
}

function rangeFacet({ field, summary, scale, edges }: RangeStatistics, counts: Uint32Array): Facet {
  function describe<Edge>(format: (value: number) => Edge): {
    min: Edge | null;
    max: Edge | null;
    bins: Bin<Edge>[];
    missing: number;
  } {
    return {
      min: summary ? format(summary.min) : null,
      max: summary ? format(summary.max) : null,
      bins: edges
        .slice(1)
        .map((to, bin) => ({ from: format(edges[bin]), to: format(to), count: counts[bin] })),
      missing: counts[counts.length - 1],
    };
  }

  if (!isTemporal(field))
    return { kind: "number", integer: field.type === "integer", scale, ...describe(Number) };
  const time = field.type === "timestamp";
  return { kind: "date", time, ...describe((instant) => formatInstant(instant, time)) };
}

function toFacet(statistics: Statistics, counts: Uint32Array, query: FacetsQuery): Facet {
  if (statistics.kind === "range") return rangeFacet(statistics, counts);
  if (statistics.field.type !== "boolean") return categoryFacet(statistics, counts, query.terms, query);
  const values = [true, false].map((value, rank) => ({ value, count: counts[rank] }));
  return { kind: "boolean", values, missing: counts[values.length] };
}

export async function computeFacets(
  layer: Layer,
  source: RowSource,
  query: FacetsQuery,
  signal: AbortSignal,
): Promise<Facets> {
  async function entriesFor(field: Field): Promise<[string, Facet][]> {
    const statistics = query.fields
      ? await requireStatistics(source, field, "properties", signal)
      : await source.statistics(field, signal);
    if (!statistics || (!query.fields && statistics.kind === "category" && !statistics.groupsRows)) return [];
    const otherTerms = query.terms.filter((term) => term.field !== field.name);
    const counts = await source.countClasses(statistics, otherTerms, signal);
    return [[field.name, toFacet(statistics, counts, query)]];
  }

  const fields = query.fields ?? layer.fields.filter((field) => canHaveFacet(field) && !field.axis);
  const [total, matched] = await Promise.all([source.count([], signal), source.count(query.terms, signal)]);
  const entries: [string, Facet][] = [];
  for (let first = 0; first < fields.length; first += FIELDS_AT_ONCE) {
    const some = await Promise.all(fields.slice(first, first + FIELDS_AT_ONCE).map(entriesFor));
    entries.push(...some.flat());
  }
  return { total, matched, fields: Object.fromEntries(entries) };
}
