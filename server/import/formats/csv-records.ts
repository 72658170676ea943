// Splits delimited text into records. csv-parse doubles the time of an import, and the faster libraries merge
// rows where line ends are mixed and lose text at a stray quotation mark.
import { MAX_COLUMNS, MAX_ROW_BYTES, rowTooLarge, tooManyColumns } from "../table/limits.js";
import type { Row } from "../table/table.js";

const QUOTE = 34;
const SPACE = 32;
const LINE_FEED = 10;
const RETURN = 13;
/** Returned in place of an offset where the text ends inside the record. */
const INCOMPLETE = -1;

function countLineEnds(text: string): number {
  let count = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  for (let at = text.indexOf("\r"); at >= 0; at = text.indexOf("\r", at + 1)) {
    if (text.charCodeAt(at + 1) !== LINE_FEED) count++;
  }
  return count;
}

export class CsvSplitter {
  private readonly delimiter: number;
  private text = "";
  private line = 1;
  /** Line ends inside the quotes of the current record. */
  private quotedLines = 0;
  /** An unfinished record is tried again once the text has doubled, which keeps a long one linear. */
  private retryLength = 0;
  private isLast = false;
  /** Where each character was last found, or the text's length. */
  private nextQuote = -1;
  private nextReturn = -1;
  private nextFeed = -1;
  private nextDelimiter = -1;

  constructor(private readonly separator: string) {
    this.delimiter = separator.charCodeAt(0);
  }

  /** Gives the records that the text so far completes. */
  write(chunk: string, isLast = false): Row[] {
    this.text += chunk;
    this.isLast = isLast;
    const rows: Row[] = [];
    if (this.text.length < this.retryLength && !isLast) return rows;
    let start = 0;
    this.nextQuote = this.nextReturn = this.nextFeed = this.nextDelimiter = -1;
    while (start < this.text.length) {
      const row: Row = { line: this.line, cells: [], geometry: undefined };
      const next = this.plainRecord(start, row) ?? this.record(start, row);
      if (next === INCOMPLETE) break;
      rows.push(row);
      this.line += this.quotedLines + 1;
      start = next;
    }
    this.text = this.text.slice(start);
    if (this.text.length >= MAX_ROW_BYTES) {
      throw rowTooLarge(`line ${this.line}`, "Look there for a quotation mark that is never closed.");
    }
    this.retryLength = Math.min(this.text.length * 2, MAX_ROW_BYTES);
    return rows;
  }

  private find(character: string, start: number): number {
    const at = this.text.indexOf(character, start);
    return at < 0 ? this.text.length : at;
  }

  /** Most records are one line with no quotation mark, and for those searching is quicker than looking at each character. */
  private plainRecord(start: number, row: Row): number | undefined {
    if (this.nextQuote < start) this.nextQuote = this.find('"', start);
    if (this.nextReturn < start) this.nextReturn = this.find("\r", start);
    if (this.nextFeed < start) this.nextFeed = this.find("\n", start);
    const { text, nextFeed, nextReturn, separator } = this;
    const end = nextReturn === nextFeed - 1 ? nextReturn : nextFeed;
    if (this.nextQuote <= nextFeed || nextReturn < end) return undefined;

    const cells: string[] = [];
    let at = start;
    let next = this.nextDelimiter < at ? this.find(separator, at) : this.nextDelimiter;
    for (; next < end; next = this.find(separator, at)) {
      if (cells.push(text.slice(at, next)) >= MAX_COLUMNS) return undefined;
      at = next + 1;
    }
    cells.push(text.slice(at, end));
    row.cells = cells;
    this.nextDelimiter = next;
    this.quotedLines = 0;
    return nextFeed + 1;
  }

  private record(start: number, row: Row): number {
    const { text, delimiter } = this;
    this.quotedLines = 0;
    let at = start;
    for (;;) {
      let first = at;
      while (text.charCodeAt(first) === SPACE && delimiter !== SPACE) first++;
      at = text.charCodeAt(first) === QUOTE ? this.quotedCell(first, row) : this.plainCell(at, row);
      if (at === INCOMPLETE) return INCOMPLETE;
      // Spreadsheets may write thousands of empty cells after the last column.
      if (row.cells.length > MAX_COLUMNS && row.cells.pop() !== "") throw tooManyColumns();
      if (text.charCodeAt(at) !== delimiter) break;
      at++;
    }
    const isReturn = text.charCodeAt(at) === RETURN;
    if (!this.isLast && at + (isReturn ? 1 : 0) >= text.length) return INCOMPLETE;
    return at + (isReturn && text.charCodeAt(at + 1) === LINE_FEED ? 2 : 1);
  }

  private plainCell(start: number, row: Row): number {
    const { text, delimiter } = this;
    let at = start;
    for (; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === delimiter || code === LINE_FEED || code === RETURN) break;
    }
    row.cells.push(text.slice(start, at));
    return at;
  }

  private quotedCell(start: number, row: Row): number {
    const { text, delimiter } = this;
    let close = text.indexOf('"', start + 1);
    while (close >= 0 && text.charCodeAt(close + 1) === QUOTE) close = text.indexOf('"', close + 2);
    let at = close + 1;
    while (text.charCodeAt(at) === SPACE && delimiter !== SPACE) at++;
    if (!this.isLast && (close < 0 || at >= text.length)) return INCOMPLETE;

    const content = text.slice(start + 1, Math.max(close, 0));
    const lines = countLineEnds(content);
    const next = at < text.length ? text.charCodeAt(at) : LINE_FEED;
    if (close >= 0 && (next === delimiter || next === LINE_FEED || next === RETURN)) {
      this.quotedLines += lines;
      row.cells.push(content.replaceAll('""', '"'));
      return at;
    }
    // Otherwise the quotation mark is part of the text, as in `"Blue" house`.
    if (close < 0 || lines > 0) row.problem = "A quotation mark is never closed.";
    return this.plainCell(start, row);
  }
}
