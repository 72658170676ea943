import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { parseCql2Json } from "../../../server/query/cql2/parse-json.js";
import { parseCql2Text } from "../../../server/query/cql2/parse-text.js";
import { corpusPath, lacks } from "../../support/needs.js";

/** A tree in Lisp's notation, which shows its shape at a glance. */
function show(node) {
  if (node.args) return `(${[node.op ?? "list", ...node.args.map(show)].join(" ")})`;
  if (node.kind === "number") return String(Number(node.value));
  if (node.kind === "property") return node.name;
  // An interval's ends are plain text, in which the examples differ by trailing zeros.
  if (node.kind === "text") return JSON.stringify(node.value.replace(".000000Z", "Z"));
  return JSON.stringify(node.value ?? node.box ?? node.geometry);
}

describe("CQL2 text", () => {
  it.each([
    ["a or b and not c", "(or a (and b (not c)))"],
    ["((a OR b) OR c)", "(or a b c)"],
    ["a - b - c * d ^ e ^ f > 0", "(> (- (- a b) (* c (^ d (^ e f)))) 0)"],
    ["a-1 = -b", "(= (- a 1) (* -1 b))"],
    ["a between 1 and 2 and b", "(and (between a 1 2) b)"],
    ["a not in (1)", "(not (in a (list 1)))"],
    ["a != 1e3", "(<> a 1000)"],
    ['"price ""net"" (€)" IS NOT NULL', '(not (isnull price "net" (€)))'],
    ["površina = point and date > end", "(and (= površina point) (> date end))"],
    ["a = 'O''Brien' or a = 'O\\'Brien'", `(or (= a "O'Brien") (= a "O'Brien"))`],
    ["a = '\\a\\b\\t\\n\\v\\f\\r\\\\n\\q'", `(= a ${JSON.stringify("\x07\b\t\n\v\f\r\\n\\q")})`],
    ["a like '5\\%\\\\'", `(like a ${JSON.stringify("5\\%\\\\")})`],
  ])("reads %s", (text, tree) => {
    expect(show(parseCql2Text(text))).toBe(tree);
  });

  it.each([
    ["price >", 7, "found the end"],
    ["price > 5 5", 10, "an operator or the end"],
    ["(a = 1", 6, '")"'],
    ["a = 'open", 4, "never closed"],
    ["a = 1; drop table b", 5, "no meaning"],
    ["a not 5", 6, "LIKE, BETWEEN or IN"],
    ["a > DATE('2023-02-29')", 4, "not a date"],
    ["S_WITHIN(geom, POINT(1 x))", 23, "a number"],
    ["S_WITHIN(geom, POLYGON((0 0, 1 0, 1 1, 0 1)))", 15, "not closed"],
  ])("finds the mistake in %s", (text, offset, words) => {
    expect(() => parseCql2Text(text)).toThrow(
      expect.objectContaining({ offset, message: expect.stringContaining(words) }),
    );
  });
});

describe("CQL2 JSON", () => {
  it("keeps every digit of a number", () => {
    const { args } = parseCql2Json('{"op":"=","args":[{"property":"n"},9007199254740993]}');
    expect(args[1].value).toBe("9007199254740993");
  });

  it.each([
    ['{"op":"not","args":[true,]}', 25],
    ['{"op":"not" "args":[]}', 12],
    ['{"op":"not","args":[null]}', 20],
    ['{"op":"not","args":[{"field":"a"}]}', 20],
    ['{"op":1,"args":[]}', 6],
  ])("finds the mistake in %s", (text, offset) => {
    expect(() => parseCql2Json(text)).toThrow(expect.objectContaining({ name: "Cql2Error", offset }));
  });
});

it.skipIf(lacks("corpus"))("reads each example of the standard alike in both encodings", () => {
  const read = (...parts) => readFileSync(corpusPath("cql2/examples", ...parts), "utf8");
  const names = readdirSync(corpusPath("cql2/examples/text"));
  expect(names).toHaveLength(120);
  for (const name of names) {
    const tree = show(parseCql2Text(read("text", name)));
    const twin = name.replace(/(-alt\d+)?\.txt$/, ".json");
    expect(tree, name).toBe(show(parseCql2Json(read("json", twin))));
  }
});
