// What a request asks of a layer's items: which rows, in what order, with which of their parts.

import { ParameterError } from "../../../../core/errors.js";
import { ITEMS_PARAMETERS } from "../../../../core/filter/parameter-names.js";
import { singleValue } from "../../../../core/filter/single-parameters.js";
import { parseNear } from "../../../../core/filter/spatial.js";
import { quote } from "../../../../core/text/quoting.js";
import type { Field, Layer } from "../../../catalogue/layers/layer.js";
import { parseProperties, splitNames } from "../../../query/filter/field-lists.js";
import { parseFilter } from "../../../query/filter/parameters.js";
import { type OfferedCrs, parseCrsParameter } from "../../../query/sql/crs.js";
import { fieldOfParameter, noSuchField } from "../../../query/terms/queryables.js";
import type { LonLatPoint, Term } from "../../../query/terms/term.js";

export const MAX_SORT_FIELDS = 16;

export interface Sort {
  by: Field | LonLatPoint;
  descending: boolean;
}

/** Which parts of each feature to write, and in which CRS. */
export interface FieldSelection {
  layer: Layer;
  fields: readonly Field[];
  crs: OfferedCrs;
  skipGeometry: boolean;
  /** Each feature is given its distance from here. */
  near?: LonLatPoint;
}

export interface Selection extends FieldSelection {
  terms: Term[];
  sorts: Sort[];
}

/** An unescaped + arrives as a space. */
function readSort(layer: Layer, text: string, near: LonLatPoint | undefined): Sort | undefined {
  const targetOf = (name: string): Sort["by"] | undefined =>
    name === "distance" && near ? near : fieldOfParameter(layer, name);
  const whole = targetOf(text);
  if (whole) return { by: whole, descending: false };
  const by = /^[-+ ]/.test(text) ? targetOf(text.slice(1)) : undefined;
  return by && { by, descending: text.startsWith("-") };
}

function parseSorts(layer: Layer, query: URLSearchParams, near: LonLatPoint | undefined): Sort[] {
  const names = splitNames(layer, query.getAll("sortby"), (name) => readSort(layer, name, near));
  if (names.length > MAX_SORT_FIELDS)
    throw new ParameterError("sortby", `sort by at most ${MAX_SORT_FIELDS} fields.`);
  return names.map((name) => {
    const sort = readSort(layer, name, near);
    if (sort) return sort;
    const bare = name.replace(/^[-+ ]/, "");
    const detail = bare === "distance" ? "to sort by distance, add near=lon,lat." : noSuchField(layer, bare);
    throw new ParameterError("sortby", detail);
  });
}

function parseSkipGeometry(query: URLSearchParams): boolean {
  const text = singleValue(query, "skipGeometry") ?? "false";
  if (!/^(true|false)$/i.test(text)) {
    throw new ParameterError("skipGeometry", `${quote(text)} is neither true nor false.`);
  }
  return text.toLowerCase() === "true";
}

export function parseFieldSelection(layer: Layer, query: URLSearchParams): FieldSelection {
  const position = parseNear(query)?.position;
  return {
    layer,
    fields: parseProperties(layer, query) ?? layer.fields,
    crs: parseCrsParameter(layer, query, "crs"),
    skipGeometry: parseSkipGeometry(query),
    near: position && { lon: position[0], lat: position[1] },
  };
}

export function parseSelection(layer: Layer, query: URLSearchParams): Selection {
  const terms = parseFilter(layer, query, ITEMS_PARAMETERS);
  const fieldSelection = parseFieldSelection(layer, query);
  return { ...fieldSelection, terms, sorts: parseSorts(layer, query, fieldSelection.near) };
}
