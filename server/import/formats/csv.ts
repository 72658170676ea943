import type { ByteSource } from "../files/byte-source.js";
import { openText, readTextHead } from "../files/encoding.js";
import { ImportError } from "../table/options.js";
import type { ReadContext, Row, TableChoice } from "../table/table.js";
import { CsvSplitter } from "./csv-records.js";
import { findHeader } from "./header.js";
import { sheetChoice } from "./sheet.js";

const DELIMITERS = [",", ";", "\t", "|"];
const SAMPLE_CHARACTERS = 128 * 1024;
const SAMPLE_ROWS = 200;

/** How many cells lie in rows of the commonest width. */
function regularity(rows: Row[]): number {
  const cellsByWidth = new Map<number, number>();
  for (const { cells } of rows) {
    if (cells.length > 1)
      cellsByWidth.set(cells.length, (cellsByWidth.get(cells.length) ?? 0) + cells.length);
  }
  return Math.max(0, ...cellsByWidth.values());
}

/** The delimiter that gives a header with places, and otherwise the one that gives the most regular rows. */
function sniffDelimiter(head: string, isAll: boolean, context: ReadContext): string {
  const stated = /^"?sep=(.)"?[\r\n]/i.exec(head);
  if (stated) return stated[1];
  const scores = DELIMITERS.map((delimiter) => {
    let score = 0;
    try {
      const rows = new CsvSplitter(delimiter).write(head, isAll).slice(0, SAMPLE_ROWS);
      score = regularity(rows);
      const { names, place } = findHeader(rows, context.options);
      if (names.length > 1 || place.kind === "geometry") score += names.length * SAMPLE_CHARACTERS;
    } catch (error) {
      if (!(error instanceof ImportError)) throw error;
    }
    return score;
  });
  return DELIMITERS[scores.indexOf(Math.max(...scores))];
}

export async function csvTables(source: ByteSource, context: ReadContext): Promise<TableChoice[]> {
  const text = await openText(source, context);
  const { head, isAll } = await readTextHead(text, SAMPLE_CHARACTERS);
  const delimiter = context.options.delimiter ?? sniffDelimiter(head, isAll, context);
  async function* records(): AsyncGenerator<Row[]> {
    const splitter = new CsvSplitter(delimiter);
    for await (const chunk of text()) yield splitter.write(chunk);
    yield splitter.write("", true);
  }
  const sheet = { name: source.name, format: "CSV", unit: "line", expectsPoint: delimiter === "," } as const;
  return [await sheetChoice({ ...sheet, records }, context)];
}
