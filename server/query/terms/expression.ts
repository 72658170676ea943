// The tree that both encodings of CQL2 are read into.
import type { Geometry } from "geojson";
import { MAX_FILTER_DEPTH } from "../../../core/filter/limits.js";
import { isDate, isNumber, parseInstant } from "../../../core/filter/literals.js";
import { quoted } from "../../../core/text/quoting.js";

/** `at` is the offset in the filter where the node was written. */
export type Expression = { at: number } & (
  | { kind: "text" | "number" | "date" | "timestamp"; value: string }
  | { kind: "boolean"; value: boolean }
  | { kind: "property"; name: string }
  | { kind: "geometry"; geometry: Geometry }
  | { kind: "bbox"; box: [number, number, number, number] }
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

export function call(op: string, args: Expression[], at: number): Call {
  const joins = op === "and" || op === "or";
  const flat = args.flatMap((arg) => (joins && arg.kind === "call" && arg.op === op ? arg.args : [arg]));
  return { kind: "call", op, args: flat, at };
}

export function numberLiteral(value: string, at: number): Expression {
  if (!isNumber(value)) throw new Cql2Error(`the number ${quoted(value)} is out of range`, at);
  return { kind: "number", value, at };
}

export function dateLiteral(value: string, at: number): Expression {
  if (!isDate(value)) throw new Cql2Error(`${quoted(value)} is not a date such as 2024-01-31`, at);
  return { kind: "date", value, at };
}

export function timestampLiteral(text: string, at: number): Expression {
  const value = parseInstant(text);
  if (!value) throw new Cql2Error(`${quoted(text)} is not a timestamp such as 2024-01-31T09:30:00Z`, at);
  return { kind: "timestamp", value, at };
}

/** Of six numbers, the third and the sixth are heights, which are left out. */
export function bboxLiteral(args: readonly Expression[], at: number): Expression {
  const numbers = args.flatMap((arg) => (arg.kind === "number" ? [Number(arg.value)] : []));
  if (numbers.length !== args.length || (args.length !== 4 && args.length !== 6)) {
    throw new Cql2Error("a BBOX takes four numbers, or six with heights", at);
  }
  const upper = numbers.length / 2;
  return { kind: "bbox", box: [numbers[0], numbers[1], numbers[upper], numbers[upper + 1]], at };
}
