// Lookups in the tables of registry/, which its README describes. Each is read when first needed.
import { readFileSync } from "node:fs";
import { builtPath } from "../io/built-path.js";

type Table =
  | "units"
  | "ellipsoids"
  | "meridians"
  | "datums"
  | "shifts"
  | "geographic"
  | "conversions"
  | "projected"
  | "other";

/** An index pays only after this many lookups. One file takes a few dozen, and a mosaic thousands. */
const LOOKUPS_WITHOUT_INDEX = 100;

const texts = new Map<Table, string>();

function textOf(table: Table): string {
  const text = texts.get(table) ?? readFileSync(builtPath("registry", `${table}.tsv`), "utf8");
  texts.set(table, text);
  return text;
}

/** The rows that hold `part`. A search of the text is quicker than parsing a table for a few lookups. */
export function* rowsWith(table: Table, part: string): Generator<string[]> {
  const text = textOf(table);
  for (let at = text.indexOf(part); at >= 0; ) {
    const end = text.indexOf("\n", at + 1);
    yield text.slice(text.lastIndexOf("\n", at) + 1, end).split("\t");
    at = text.indexOf(part, end);
  }
}

/** The rows of a code, which is their first column. */
export function rowsOf(table: Table, code: string | number): Generator<string[]> {
  return rowsWith(table, `\n${code}\t`);
}

const lineStarts = new Map<Table, Map<string, number>>();
let lookups = 0;

function indexLines(text: string): Map<string, number> {
  return new Map(Array.from(text.matchAll(/\n([^\t]+)/g), (match) => [match[1], match.index + 1]));
}

/** The row of a code, in a table that has one for each. */
export function rowOf(table: Table, code: string | number | undefined): string[] | undefined {
  if (code === undefined) return undefined;
  if (++lookups < LOOKUPS_WITHOUT_INDEX) return rowsOf(table, code).next().value;
  const text = textOf(table);
  const starts = lineStarts.get(table) ?? indexLines(text);
  lineStarts.set(table, starts);
  const start = starts.get(String(code));
  return start === undefined ? undefined : text.slice(start, text.indexOf("\n", start)).split("\t");
}
