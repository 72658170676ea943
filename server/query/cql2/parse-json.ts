// CQL2 JSON. JSON.parse would lose both the position of a mistake and the last digits of a bigint.
import {
  getNodeValue,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
  visit,
} from "jsonc-parser";
import { MAX_FILTER_VERTICES } from "../../../core/filter/limits.js";
import { GeometryError, validateGeometry } from "../../../core/geo/validate.js";
import {
  bboxLiteral,
  Cql2Error,
  call,
  checkDepth,
  dateLiteral,
  type Expression,
  numberLiteral,
  timestampLiteral,
} from "../terms/expression.js";

const STRICT = { disallowComments: true };

/** Stops at the first mistake, and before nesting can exhaust the stack. An operator is two levels of JSON. */
function checkSyntax(text: string): void {
  let depth = 0;
  const enter = (offset: number): void => checkDepth(++depth / 2, offset);
  const leave = (): number => depth--;
  function onError(code: ParseError["error"], offset: number): never {
    const words = printParseErrorCode(code).replace(/\B[A-Z]/g, " $&");
    throw new Cql2Error(`this is not JSON: ${words.toLowerCase()}`, offset);
  }
  const nesting = { onObjectBegin: enter, onArrayBegin: enter, onObjectEnd: leave, onArrayEnd: leave };
  visit(text, { ...nesting, onError }, STRICT);
}

function stringOf(node: Node): string {
  if (node.type !== "string") throw new Cql2Error("expected a string", node.offset);
  if (node.value.includes("\0")) throw new Cql2Error("text cannot hold the character U+0000", node.offset);
  return node.value;
}

function readGeometry(node: Node): Expression {
  try {
    const geometry = validateGeometry(getNodeValue(node), { maxVertices: MAX_FILTER_VERTICES });
    return { kind: "geometry", geometry, at: node.offset };
  } catch (error) {
    throw error instanceof GeometryError ? new Cql2Error(error.message, node.offset) : error;
  }
}

function readArray(node: Node, text: string): Expression[] {
  if (node.type !== "array") throw new Cql2Error("expected an array", node.offset);
  return (node.children ?? []).map((child) => read(child, text));
}

function readObject(node: Node, text: string): Expression {
  const at = node.offset;
  const pairs = (node.children ?? []).map(({ children = [] }) => [children[0].value, children[1]]);
  const { op, args, property, date, timestamp, interval, type, bbox }: Record<string, Node | undefined> =
    Object.fromEntries(pairs);
  if (op && args) return call(stringOf(op).toLowerCase(), readArray(args, text), at);
  if (property) return { kind: "property", name: stringOf(property), at };
  if (date) return dateLiteral(stringOf(date), at);
  if (timestamp) return timestampLiteral(stringOf(timestamp), at);
  if (interval) return call("interval", readArray(interval, text), at);
  if (type) return readGeometry(node);
  if (bbox) return bboxLiteral(readArray(bbox, text), at);
  throw new Cql2Error('expected "op" with "args", a "property", a time or a geometry', at);
}

function read(node: Node, text: string): Expression {
  const at = node.offset;
  switch (node.type) {
    case "string":
      return { kind: "text", value: stringOf(node), at };
    case "number":
      return numberLiteral(text.slice(at, at + node.length), at);
    case "boolean":
      return { kind: "boolean", value: node.value, at };
    case "array":
      return { kind: "list", args: readArray(node, text), at };
    case "object":
      return readObject(node, text);
    default:
      throw new Cql2Error('null is no value in CQL2: test for it with "isNull"', at);
  }
}

export function parseCql2Json(text: string): Expression {
  checkSyntax(text);
  const root = parseTree(text, [], STRICT);
  if (!root) throw new Cql2Error("expected a JSON value", 0);
  return read(root, text);
}
