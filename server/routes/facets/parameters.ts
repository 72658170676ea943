import { ParameterError } from "../../../core/errors.js";
import { singleValue } from "../../../core/filter/single-parameters.js";
import type { Field, Layer } from "../../catalogue/layers/layer.js";
import { parseFilter } from "../../query/filter/parameters.js";
import { foldText } from "../../query/sql/folding.js";
import { noSuchField } from "../../query/terms/queryables.js";
import type { FacetsQuery } from "./facets.js";

const DEFAULT_LISTED_VALUES = 50;

const MAX_LISTED_VALUES = 1000;

export function namedField(layer: Layer, parameter: string, name: string): Field {
  const field = layer.fields.find((candidate) => candidate.name === name);
  if (field) return field;
  throw new ParameterError(parameter, noSuchField(layer, name));
}

/** A field whose name has a comma is given in a `properties` of its own. */
export function parseProperties(layer: Layer, query: URLSearchParams): Field[] | undefined {
  if (!query.has("properties")) return undefined;
  const isName = (text: string): boolean => layer.fields.some((field) => field.name === text);
  const names = query.getAll("properties").flatMap((text) => (isName(text) ? [text] : text.split(",")));
  return [...new Set(names)].filter(Boolean).map((name) => namedField(layer, "properties", name));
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
