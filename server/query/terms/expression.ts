// The tree that both encodings of CQL2 are read into.

import type { Geometry } from "geojson";
import { MAX_FILTER_DEPTH } from "../../../core/filter/limits.js";
import { isDate, isNumber, parseInstant } from "../../../core/filter/literals.js";
import { boxOfNumbers } from "../../../core/filter/spatial.js";
import type { Bounds } from "../../../core/geo/extent.js";
import { quote } from "../../../core/text/quoting.js";

/** `at` is the offset in the filter where the node was written. */
export type Expression = { at: number } & (
  | { kind: "text" | "number" | "date" | "timestamp"; value: string }
  | { kind: "boolean"; value: boolean }
  | { kind: "property"; name: string }
  | { kind: "geometry"; geometry: Geometry }
  | { kind: "bbox"; box: Bounds }
  | { kind: "list"; args: Expression[] }
  | { kind: "call"; op: string; args: Expression[] }
);

/** An operator or function, named in lower case as in CQL2 JSON. An interval is a call too. */
export type Call = Extract<Expression, { kind: "call" }>;

export class Cql2Error extends Error {
  override name = "Cql2Error";

  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message);
  }
}

export function checkDepth(depth: number, at: number): void {
  if (depth > MAX_FILTER_DEPTH) throw new Cql2Error(`nest at most ${MAX_FILTER_DEPTH} levels deep`, at);
}

/** Visits every node, parents first. A chain such as `1+1+1` is as deep as it is long, so depth is checked. */
export function walk(expression: Expression, visit: (node: Expression) => void, depth = 0): void {
  checkDepth(depth, expression.at);
  visit(expression);
  if ("args" in expression) for (const arg of expression.args) walk(arg, visit, depth + 1);
}

/** Flattens an AND inside an AND, and an OR inside an OR. */
export function call(op: string, args: Expression[], at: number): Call {
  const isJunction = op === "and" || op === "or";
  const flat = args.flatMap((arg) => (isJunction && arg.kind === "call" && arg.op === op ? arg.args : [arg]));
  return { kind: "call", op, args: flat, at };
}

export function numberLiteral(value: string, at: number): Expression {
  if (!isNumber(value)) throw new Cql2Error(`the number ${quote(value)} is out of range`, at);
  return { kind: "number", value, at };
}

export function dateLiteral(value: string, at: number): Expression {
  if (!isDate(value)) throw new Cql2Error(`${quote(value)} is not a date such as 2024-01-31`, at);
  return { kind: "date", value, at };
}

export function timestampLiteral(text: string, at: number): Expression {
  const value = parseInstant(text);
  if (!value) throw new Cql2Error(`${quote(text)} is not a timestamp such as 2024-01-31T09:30:00Z`, at);
  return { kind: "timestamp", value, at };
}

export function bboxLiteral(args: readonly Expression[], at: number): Expression {
  const numbers = args.flatMap((arg) => (arg.kind === "number" ? [Number(arg.value)] : []));
  const box = numbers.length === args.length && boxOfNumbers(numbers);
  if (!box) throw new Cql2Error("a BBOX takes four numbers, or six with heights", at);
  return { kind: "bbox", box, at };
}
