// What an expression stands for on one layer.

import type { FieldType } from "../../../core/fields/types.js";
import { counted } from "../../../core/text/counts.js";
import { quoted } from "../../../core/text/quoting.js";
import type { Field, Layer } from "../../catalogue/layers/layer.js";
import { type Call, Cql2Error, type Expression } from "../terms/expression.js";
import { findField, geometryNames, noSuchField } from "../terms/queryables.js";

export type ValueType = "text" | "number" | "boolean" | "time" | "interval" | "geometry" | "array";

const OF_FIELD: Record<FieldType, ValueType> = {
  text: "text",
  json: "text",
  other: "text",
  integer: "number",
  decimal: "number",
  boolean: "boolean",
  date: "time",
  timestamp: "time",
  array: "array",
};

const OF_LITERAL = {
  text: "text",
  number: "number",
  boolean: "boolean",
  date: "time",
  timestamp: "time",
  geometry: "geometry",
  bbox: "geometry",
  list: "array",
} as const;

const IN_WORDS: Record<ValueType, string> = {
  text: "text",
  number: "a number",
  boolean: "true or false",
  time: "a date or timestamp",
  interval: "an interval",
  geometry: "a geometry",
  array: "an array",
};

export const ARITHMETIC: readonly string[] = ["+", "-", "*", "/", "%", "div", "^"];
const COMPARISONS: readonly string[] = ["=", "<>", "<", "<=", ">", ">="];
const OTHER_PREDICATES = /^(and|or|not|like|between|in|isnull|[sta]_[a-z]+)$/;

export function noSuchFunction({ op, at }: Call): Cql2Error {
  return new Cql2Error(`there is no function ${quoted(op)}`, at);
}

/** The field that an expression names, if it names one. */
export function fieldOf(layer: Layer, expression: Expression): Field | undefined {
  return expression.kind === "property" ? findField(layer, expression.name) : undefined;
}

export function typeOf(layer: Layer, expression: Expression): ValueType {
  if (expression.kind === "property") {
    const field = fieldOf(layer, expression);
    if (field) return OF_FIELD[field.type];
    if (geometryNames(layer).includes(expression.name)) return "geometry";
    throw new Cql2Error(noSuchField(layer, expression.name), expression.at);
  }
  if (expression.kind !== "call") return OF_LITERAL[expression.kind];
  const { op } = expression;
  if (op === "casei" || op === "accenti") return "text";
  if (op === "interval") return "interval";
  if (ARITHMETIC.includes(op)) return "number";
  if (COMPARISONS.includes(op) || OTHER_PREDICATES.test(op)) return "boolean";
  throw noSuchFunction(expression);
}

export function wrongType(layer: Layer, expression: Expression, expected: ValueType): Cql2Error {
  const found = IN_WORDS[typeOf(layer, expression)];
  let subject = "this";
  if (expression.kind === "property") subject = `the field ${quoted(expression.name)}`;
  if ("value" in expression) subject = quoted(String(expression.value));
  return new Cql2Error(`expected ${IN_WORDS[expected]}, but ${subject} is ${found}`, expression.at);
}

/** The field that an expression must name, of the given type. */
export function requireField(layer: Layer, expression: Expression, type: ValueType): Field {
  const field = fieldOf(layer, expression);
  if (!field || OF_FIELD[field.type] !== type) throw wrongType(layer, expression, type);
  return field;
}

export function argumentsOf({ op, args, at }: Call, count: number): Expression[] {
  if (args.length === count) return args;
  throw new Cql2Error(`${op.toUpperCase()} takes ${counted(count, "argument")}`, at);
}
