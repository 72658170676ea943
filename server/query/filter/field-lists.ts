// Parameters that name fields: `properties` for items, facets and tiles alike, and the list of `sortby`.
import { ParameterError } from "../../../core/errors.js";
import type { Field, Layer } from "../../catalogue/layers/layer.js";
import { findField, geometryNames, noSuchField } from "../terms/queryables.js";

/** Splits each value at its commas, except at those inside a known name. The longest known name wins. */
export function splitNames(
  layer: Layer,
  texts: readonly string[],
  isKnown: (name: string) => unknown,
): string[] {
  const maxParts = Math.max(1, ...layer.fields.map(({ name }) => name.split(",").length));
  const names: string[] = [];
  for (const parts of texts.map((text) => text.split(","))) {
    for (let start = 0; start < parts.length; ) {
      let end = Math.min(parts.length, start + maxParts);
      while (end > start + 1 && !isKnown(parts.slice(start, end).join(","))) end--;
      names.push(parts.slice(start, end).join(","));
      start = end;
    }
  }
  return names.filter((name) => name !== "");
}

/** Undefined without the parameter. The id and the geometry may be named, but are not fields and add nothing. */
export function parseProperties(layer: Layer, query: URLSearchParams): Field[] | undefined {
  if (!query.has("properties")) return undefined;
  const names = splitNames(layer, query.getAll("properties"), (name) => findField(layer, name));
  const fields = names.flatMap((name) => {
    const field = findField(layer, name) ?? findField(layer, name.trim());
    if (!field && !geometryNames(layer).includes(name)) {
      throw new ParameterError("properties", noSuchField(layer, name));
    }
    return field && layer.fields.includes(field) ? [field] : [];
  });
  return [...new Set(fields)];
}
