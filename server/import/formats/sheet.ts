// Makes a table of a grid of cells as people lay it out: a title, a header, units, gaps, totals and footnotes.

import { counted } from "../../../core/text/counts.js";
import { quote } from "../../../core/text/quoting.js";
import { createLocator, type Locator } from "../geometry/locator.js";
import type { Column, Header, ReadContext, Row, Table, TableChoice } from "../table/table.js";
import { parseNumber } from "../values/numbers.js";
import { cellText, isBlank, tidyText } from "../values/text.js";
import { isMissingMarker } from "../values/words.js";
import { filledCount, findHeader, NoPlacesError } from "./header.js";

export interface Sheet extends Pick<Table, "name" | "format" | "unit" | "expectsPoint"> {
  /** Whether empty cells at the end of a row are left out as a matter of course. */
  readonly isSparse?: boolean;
  records(): AsyncIterable<Row[]>;
}

const SAMPLE_ROWS = 200;
/** More placeless rows than this at the end are data, not footnotes. */
const MAX_FOOTER_ROWS = 20;
const TOTAL =
  /^(?:grand |sub)?(?:totals?|totale|totaal|sum|summe|suma|gesamt|ukupno|razem|celkem|итого|合计|合計):?$/i;

function leadingText(row: Row): string {
  return cellText(row.cells.find((cell) => !isBlank(cell))).trim();
}

/** The row under the header gives units if it has only dashes, or words where the next rows have numbers. */
function isUnitsRow({ below: [first, ...rest] }: Header): boolean {
  const isNumber = (cell: unknown): boolean => parseNumber(String(cell).trim()) !== undefined;
  if (!first || rest.length === 0 || first.cells.some(isNumber)) return false;
  if (first.cells.every((cell) => isBlank(cell) || isMissingMarker(cellText(cell).trim()))) return true;
  return first.cells.some((cell, column) => {
    const isWord = !isBlank(cell) && !isMissingMarker(cellText(cell).trim());
    return isWord && rest.slice(0, 5).every((row) => isNumber(row.cells[column]));
  });
}

function columnsOf({ names, place, above, line }: Header): Column[] {
  // Where header cells are merged over two rows, the name is in the upper one.
  const upper = above.find((row) => row.line === line - 1 && filledCount(row) > 1);
  const columns = names.map((name, index): Column => {
    return { name: name || cellText(upper?.cells[index]).trim(), isSpelled: true };
  });
  if (place.kind === "geometry") columns[place.column].role = "geometry";
  else {
    Object.assign(columns[place.x], { role: "x", declared: "decimal" });
    Object.assign(columns[place.y], { role: "y", declared: "decimal" });
  }
  return columns;
}

/** One reading of a sheet, from top to bottom. */
class SheetReader {
  /** Rows that are a footer if no data follows them. */
  private held: Row[] = [];
  private lastLine: number;
  /** Of the points so far. A row of totals may sum the coordinates too. */
  private xSum = 0;
  private shortRows = 0;
  private firstShortLine = 0;
  private readonly unitsLine?: number;
  private readonly namedWidth: number;

  constructor(
    private readonly sheet: Sheet,
    private readonly header: Header,
    private readonly columns: Column[],
    private readonly locator: Locator,
    private readonly context: ReadContext,
  ) {
    this.lastLine = header.line;
    this.unitsLine = isUnitsRow(header) ? header.below[0].line : undefined;
    this.namedWidth = header.names.findLastIndex((name) => name !== "") + 1;
  }

  async *rows(): AsyncGenerator<Row[]> {
    const { sheet, header } = this;
    if (header.above.length > 0) {
      const fix = "If that is wrong, pass --header-row.";
      this.context.warn(
        `The column names are at ${sheet.unit} ${header.line}; what is above is left out. ${fix}`,
      );
    }
    for await (const records of sheet.records()) {
      const rows: Row[] = [];
      for (const row of records) {
        if (row.line > header.line && !row.cells.every(isBlank)) this.take(row, rows);
      }
      yield rows;
    }
    for (const row of this.held) this.leaveOut(row, TOTAL.test(leadingText(row)) ? "a total" : "a footnote");
    if (this.shortRows === 0) return;
    const rows = `${counted(this.shortRows, "row")}, first at line ${this.firstShortLine}`;
    this.context.warn(
      `Some rows have fewer cells than the header (${rows}). Their last fields are left empty.`,
    );
  }

  private leaveOut(row: Row, what: string): void {
    this.context.warn(
      `Left out ${this.sheet.unit} ${row.line}, which is ${what}: ${quote(leadingText(row))}.`,
    );
  }

  private take(row: Row, rows: Row[]): void {
    const width = row.cells.length;
    const isShort = width < this.namedWidth && !this.sheet.isSparse;
    const isSetApart = isShort || row.line > this.lastLine + 1 || this.held.length > 0;
    this.lastLine = row.line;
    if (width > this.columns.length) this.checkExtraCells(row);
    if (!row.problem) this.locator.locate(row);

    if (!row.geometry || this.sumsCoordinates(row)) {
      const isHeader = this.header.names.every(
        (name, index) => name === tidyText(cellText(row.cells[index])),
      );
      if (isHeader || row.line === this.unitsLine) {
        this.leaveOut(row, isHeader ? "the header again" : "a row of units");
        return;
      }
      if (isShort) row.problem = `The row has ${counted(width, "cell")}, and the header ${this.namedWidth}.`;
      const isNote = isSetApart && filledCount(row) === 1 && (!isShort || width === 1);
      if ((isNote || TOTAL.test(leadingText(row))) && this.held.length < MAX_FOOTER_ROWS) {
        this.held.push(row);
        return;
      }
    } else if (isShort && this.shortRows++ === 0) this.firstShortLine = row.line;
    if (this.held.length > 0) rows.push(...this.held.splice(0));
    rows.push(row);
  }

  private sumsCoordinates(row: Row): boolean {
    if (row.geometry?.type !== "Point") return false;
    const [x] = row.geometry.coordinates;
    const isSum = Math.abs(x - this.xSum) < 0.01 && TOTAL.test(leadingText(row));
    this.xSum += x;
    return isSum && row.line !== this.header.below[1]?.line;
  }

  private checkExtraCells(row: Row): void {
    const { columns } = this;
    const width = row.cells.findLastIndex((cell) => !isBlank(cell)) + 1;
    if (this.sheet.isSparse) {
      while (columns.length < width) columns.push({ name: "", isSpelled: true });
    } else if (width > columns.length) {
      const fix = "Put quotation marks around text that holds the delimiter.";
      row.problem ??= `The row has ${width} cells, and the header ${columns.length}. ${fix}`;
    }
  }
}

async function readSample(sheet: Sheet, headerRow = 0): Promise<Row[]> {
  const sample: Row[] = [];
  for await (const records of sheet.records()) {
    for (const row of records) {
      if (row.line >= headerRow && !row.cells.every(isBlank)) sample.push(row);
    }
    // Rows of long WKT come few at a time, and the first of them say enough.
    const isLong = sample.some((row) =>
      row.cells.some((cell) => typeof cell === "string" && cell.length > 2 ** 17),
    );
    if (sample.length >= SAMPLE_ROWS || isLong) break;
  }
  return sample.slice(0, SAMPLE_ROWS);
}

function openSheet(sheet: Sheet, header: Header, context: ReadContext): Table {
  const columns = columnsOf(header);
  const locator = createLocator(header, context);
  const rows = (): AsyncIterable<Row[]> => new SheetReader(sheet, header, columns, locator, context).rows();
  return { ...sheet, columns, crs: locator.crs, decimal: locator.decimal, rows };
}

export async function sheetChoice(sheet: Sheet, context: ReadContext): Promise<TableChoice> {
  const sample = await readSample(sheet, context.options.headerRow);
  try {
    const header = findHeader(sample, context.options);
    return { name: sheet.name, hasPlaces: true, open: async () => openSheet(sheet, header, context) };
  } catch (error) {
    return {
      name: sheet.name,
      hasPlaces: !(error instanceof NoPlacesError),
      open: () => Promise.reject(error),
    };
  }
}
