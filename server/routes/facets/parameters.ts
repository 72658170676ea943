import { MAX_LISTED_VALUES } from "../../../core/api/facets.js";
import { ParameterError } from "../../../core/errors.js";
import { singleValue } from "../../../core/filter/single-parameters.js";
import type { Field, Layer } from "../../catalogue/layers/layer.js";
import { parseProperties } from "../../query/filter/field-lists.js";
import { parseFilter } from "../../query/filter/parameters.js";
import { foldText } from "../../query/sql/folding.js";
import type { Term } from "../../query/terms/term.js";

const DEFAULT_LISTED_VALUES = 50;

export interface FacetsQuery {
  terms: readonly Term[];
  /** Absent for the default choice. */
  fields?: readonly Field[];
  /** The most values that a category lists. */
  limit: number;
  /** The folded words of `facet-search`. Each must be part of a listed value. */
  words: readonly string[];
}

function parseLimit(query: URLSearchParams): number {
  const text = singleValue(query, "limit");
  if (text === undefined) return DEFAULT_LISTED_VALUES;
  if (/^\d+$/.test(text)) return Math.min(Number(text), MAX_LISTED_VALUES);
  throw new ParameterError("limit", `give a whole number from 0 to ${MAX_LISTED_VALUES}.`);
}

export function parseFacetsQuery(layer: Layer, query: URLSearchParams): FacetsQuery {
  const terms = parseFilter(layer, query, ["properties", "limit", "facet-search"]);
  const words = new Set(foldText(singleValue(query, "facet-search") ?? "").match(/\S+/g));
  return { terms, fields: parseProperties(layer, query), limit: parseLimit(query), words: [...words] };
}
