// What a request asks of a layer's items: which rows, in what order, with which of their parts.

import { ParameterError } from "../../../../core/errors.js";
import { FIELD_PREFIX, ITEMS_PARAMETERS } from "../../../../core/filter/parameter-names.js";
import { singleValue } from "../../../../core/filter/single-parameters.js";
import { quoted } from "../../../../core/text/quoting.js";
import type { Field, Layer } from "../../../catalogue/layers/layer.js";
import { parseFilter } from "../../../query/filter/parameters.js";
import { parseNearPoint } from "../../../query/filter/spatial-parameters.js";
import { type OfferedCrs, parseCrsParameter } from "../../../query/sql/crs.js";
import { findField, geometryNames, noSuchField } from "../../../query/terms/queryables.js";
import type { LonLat, Term } from "../../../query/terms/term.js";

export const MAX_SORT_FIELDS = 16;

export interface Sort {
  by: Field | LonLat;
  descending: boolean;
}

/** The parts of each feature. */
export interface FieldSelection {
  layer: Layer;
  fields: readonly Field[];
  crs: OfferedCrs;
  skipGeometry: boolean;
  /** Each feature is given its distance from here. */
  near?: LonLat;
}

export interface Selection extends FieldSelection {
  terms: Term[];
  sorts: Sort[];
}

/** Cuts a list at its commas, except at those inside a name that is known. */
function splitNames(layer: Layer, text: string, isKnown: (name: string) => boolean): string[] {
  const mostParts = Math.max(1, ...layer.fields.map(({ name }) => name.split(",").length));
  const parts = text.split(",");
  const names: string[] = [];
  for (let start = 0; start < parts.length; ) {
    let end = Math.min(parts.length, start + mostParts);
    while (end > start + 1 && !isKnown(parts.slice(start, end).join(","))) end--;
    names.push(parts.slice(start, end).join(","));
    start = end;
  }
  return names.filter((name) => name !== "");
}

function parseFields(layer: Layer, query: URLSearchParams): readonly Field[] {
  if (!query.has("properties")) return layer.fields;
  const text = query.getAll("properties").join(",");
  const fields = splitNames(layer, text, (name) => findField(layer, name) !== undefined).flatMap((name) => {
    const field = findField(layer, name) ?? findField(layer, name.trim());
    if (!field && !geometryNames(layer).includes(name)) {
      throw new ParameterError("properties", noSuchField(layer, name));
    }
    return field && layer.fields.includes(field) ? [field] : [];
  });
  return [...new Set(fields)];
}

function sortTarget(layer: Layer, name: string, near: LonLat | undefined): Sort["by"] | undefined {
  if (name === "distance" && near) return near;
  const unprefixed = name.startsWith(FIELD_PREFIX) ? name.slice(FIELD_PREFIX.length) : name;
  return findField(layer, unprefixed) ?? findField(layer, name);
}

/** An unescaped + arrives as a space. */
function readSort(layer: Layer, text: string, near: LonLat | undefined): Sort | undefined {
  const whole = sortTarget(layer, text, near);
  if (whole) return { by: whole, descending: false };
  const by = /^[-+ ]/.test(text) ? sortTarget(layer, text.slice(1), near) : undefined;
  return by && { by, descending: text.startsWith("-") };
}

function parseSorts(layer: Layer, query: URLSearchParams, near: LonLat | undefined): Sort[] {
  const text = query.getAll("sortby").join(",");
  const names = splitNames(layer, text, (name) => readSort(layer, name, near) !== undefined);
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
    throw new ParameterError("skipGeometry", `${quoted(text)} is neither true nor false.`);
  }
  return text.toLowerCase() === "true";
}

export function parseProjection(layer: Layer, query: URLSearchParams): FieldSelection {
  return {
    layer,
    fields: parseFields(layer, query),
    crs: parseCrsParameter(layer, query, "crs"),
    skipGeometry: parseSkipGeometry(query),
    near: parseNearPoint(query),
  };
}

export function parseSelection(layer: Layer, query: URLSearchParams): Selection {
  const terms = parseFilter(layer, query, ITEMS_PARAMETERS);
  const projection = parseProjection(layer, query);
  return { ...projection, terms, sorts: parseSorts(layer, query, projection.near) };
}
