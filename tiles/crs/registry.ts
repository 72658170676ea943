// Look-ups in the tables of registry/, which its README describes. Each is read when first needed.
import { readFileSync } from "node:fs";
import { builtPath } from "../built-path.js";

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

const texts = new Map<Table, string>();

function textOf(table: Table): string {
  const text = texts.get(table) ?? readFileSync(builtPath("registry", `${table}.tsv`), "utf8");
  texts.set(table, text);
  return text;
}

/** The rows that hold `part`. A search of the text is quicker than parsing a table for a few look-ups. */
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

export function rowOf(table: Table, code: string | number | undefined): string[] | undefined {
  return code === undefined ? undefined : rowsOf(table, code).next().value;
}
