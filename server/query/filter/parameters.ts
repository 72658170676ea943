import { ParameterError } from "../../../core/errors.js";
import { FIELD_PREFIX, FILTER_PARAMETERS, isReserved } from "../../../core/filter/parameter-names.js";
import { singleValue } from "../../../core/filter/single-parameters.js";
import type { Field, Layer } from "../../catalogue/layers/layer.js";
import { cql2Terms } from "../cql2/terms.js";
import { parseWords } from "../sql/words.js";
import { findField, noSuchField, timeField } from "../terms/queryables.js";
import { type Term, toTerm } from "../terms/term.js";
import { parseDatetime, parseFieldValues } from "./field-values.js";
import { parseBbox, parseNear } from "./spatial-parameters.js";

interface FieldParameter {
  parameter: string;
  field: Field;
  texts: string[];
  missing: boolean;
}

function fieldOfParameter(layer: Layer, parameter: string): Field {
  if (isReserved(parameter)) {
    const advice = findField(layer, parameter) ? ` For the field, use ${FIELD_PREFIX}${parameter}.` : "";
    throw new ParameterError(parameter, `this URL does not take that parameter.${advice}`);
  }
  const name = parameter.startsWith(FIELD_PREFIX) ? parameter.slice(FIELD_PREFIX.length) : parameter;
  const field = findField(layer, name) ?? findField(layer, parameter);
  if (field) return field;
  throw new ParameterError(parameter, `there is no such parameter, and ${noSuchField(layer, name)}`);
}

function fieldTerms(layer: Layer, query: URLSearchParams, routeParameters: readonly string[]): Term[] {
  const byColumn = new Map<string, FieldParameter>();
  function entryFor(parameter: string, field: Field): FieldParameter {
    const entry = byColumn.get(field.column) ?? { parameter, field, texts: [], missing: false };
    byColumn.set(field.column, entry);
    return entry;
  }

  for (const [parameter, text] of query) {
    if (FILTER_PARAMETERS.includes(parameter) || routeParameters.includes(parameter)) continue;
    const field = fieldOfParameter(layer, parameter);
    if (text !== "") entryFor(parameter, field).texts.push(text);
  }
  for (const name of query.getAll("missing").filter(Boolean)) {
    const field = findField(layer, name);
    if (!field) throw new ParameterError("missing", noSuchField(layer, name));
    entryFor("missing", field).missing = true;
  }
  return [...byColumn.values()].map(({ parameter, field, texts, missing }) =>
    toTerm(parseFieldValues(parameter, field, texts, missing), field.name),
  );
}

function datetimeTerms(layer: Layer, query: URLSearchParams): Term[] {
  const text = singleValue(query, "datetime");
  if (text === undefined) return [];
  const target = timeField(layer);
  const ranges = [parseDatetime(text, target)];
  return target ? [toTerm({ kind: "field", target, values: [], ranges, missing: false }, target.name)] : [];
}

/**
 * Reads the filter parameters into terms, all of which a row must meet, in an order that does not depend on
 * the URL's. `routeParameters` are left for the caller; anything else that is unknown or wrong throws a 400.
 */
export function parseFilter(
  layer: Layer,
  query: URLSearchParams,
  routeParameters: readonly string[] = [],
): Term[] {
  for (const [parameter, text] of query) {
    if (text.includes("\0")) throw new ParameterError(parameter, "a value cannot hold the character U+0000.");
  }
  const terms = [
    ...fieldTerms(layer, query, routeParameters),
    ...datetimeTerms(layer, query),
    ...cql2Terms(layer, query),
  ];
  for (const condition of [parseBbox(layer, query), parseNear(query)]) {
    if (condition) terms.push(toTerm(condition));
  }
  const words = parseWords(query.getAll("q").join(" "));
  if (words.length > 0) terms.push(toTerm({ kind: "words", words }));
  return terms.sort((one, other) => (one.key < other.key ? -1 : 1));
}
