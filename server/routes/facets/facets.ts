// Puts together the answer of /facets.

import type { Facet, Facets, Histogram } from "../../../core/api/facets.js";
import { ParameterError } from "../../../core/errors.js";
import { canHaveFacet, defaultFacetFields, traitsOf } from "../../../core/fields/roles.js";
import { formatCount } from "../../../core/text/counts.js";
import type { Field, Layer } from "../../catalogue/layers/layer.js";
import { formatInstant } from "../../query/rows/date-bins.js";
import type { RowSource } from "../../query/rows/row-source.js";
import { MAX_CATEGORY_VALUES, type RangeStatistics, type Statistics } from "../../query/rows/statistics.js";
import { categoryFacet } from "./category.js";
import type { FacetsQuery } from "./parameters.js";

/** A wide layer on the SQL path must leave connections for other requests. */
const CONCURRENT_FIELDS = 3;

/** The statistics of a field that the caller named in `parameter`, or a 400 that says why it has none. */
export async function requireStatistics(
  source: RowSource,
  field: Field,
  parameter: string,
  signal: AbortSignal,
): Promise<Statistics> {
  const statistics = canHaveFacet(field) && (await source.statistics(field, signal));
  if (statistics) return statistics;
  const reason = canHaveFacet(field)
    ? `has more than ${formatCount(MAX_CATEGORY_VALUES)} different values. Search it with q.`
    : "holds JSON or arrays, which cannot be counted by value.";
  throw new ParameterError(parameter, `"${field.name}" ${reason}`);
}

function histogram<Edge>(
  { summary, edges }: RangeStatistics,
  counts: Uint32Array,
  format: (value: number) => Edge,
): Histogram<Edge> {
  const bins = edges
    .slice(1)
    .map((to, bin) => ({ from: format(edges[bin]), to: format(to), count: counts[bin] }));
  const [min, max] = summary ? [format(summary.min), format(summary.max)] : [null, null];
  return { min, max, bins, missing: counts[counts.length - 1] };
}

function toFacet(statistics: Statistics, counts: Uint32Array, query: FacetsQuery): Facet {
  const { facet: kind, whole = false } = traitsOf(statistics.field);
  if (statistics.kind === "category") {
    if (kind !== "boolean") return categoryFacet(statistics, counts, query);
    const values = [true, false].map((value, rank) => ({ value, count: counts[rank] }));
    return { kind, values, missing: counts[values.length] };
  }
  if (kind === "date") {
    return {
      kind,
      time: !whole,
      ...histogram(statistics, counts, (instant) => formatInstant(instant, !whole)),
    };
  }
  return {
    kind: "number",
    integer: whole,
    scale: statistics.scale,
    ...histogram(statistics, counts, Number),
  };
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
    if (!statistics || (!query.fields && statistics.kind === "category" && !statistics.isCategorical))
      return [];
    const otherTerms = query.terms.filter((term) => term.field !== field.name);
    const counts = await source.countClasses(statistics, otherTerms, signal);
    return [[field.name, toFacet(statistics, counts, query)]];
  }

  const fields = query.fields ?? defaultFacetFields(layer.fields);
  const [total, matched] = await Promise.all([source.count([], signal), source.count(query.terms, signal)]);
  const entries: [string, Facet][] = [];
  for (let first = 0; first < fields.length; first += CONCURRENT_FIELDS) {
    const batch = await Promise.all(fields.slice(first, first + CONCURRENT_FIELDS).map(entriesFor));
    entries.push(...batch.flat());
  }
  return { total, matched, fields: Object.fromEntries(entries) };
}
