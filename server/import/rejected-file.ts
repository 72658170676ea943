// Saves skipped rows as a CSV that can be corrected in a spreadsheet and imported with --append.
import { appendFile, mkdir, rm, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { errorCode } from "../../core/errors.js";
import { plainCell, textCell } from "../../core/text/csv-cell.js";
import { ImportError } from "./table/options.js";
import type { Cell, Row, Table } from "./table/table.js";
import { cellText } from "./values/text.js";

/** An import ignores columns of these names. */
export const REJECTION_COLUMNS = ["rejected_at", "rejected_because"];

/** It starts like a formula, but must still be a number when the file is imported. */
const SIGNED_NUMBER = /^ *[-+][\d.,]+ *$/;

function csvLine(cells: Cell[]): string {
  const texts = Array.from(cells, (cell) => {
    const text = cellText(cell);
    return SIGNED_NUMBER.test(text) ? plainCell(text) : textCell(text || null);
  });
  return `${texts.join(",")}\r\n`;
}

export class RejectedFile {
  private isCreated = false;
  /** Whether the geometry needs a column, as it is made from none. */
  private readonly addsGeometry: boolean;

  constructor(
    private readonly path: string,
    private readonly table: Table,
  ) {
    this.addsGeometry = !table.columns.some(({ role }) => role);
  }

  async write(rows: Row[]): Promise<void> {
    if (rows.length === 0) return;
    if (!this.isCreated) await this.create();
    const lines = rows.map((row) => {
      const geometry = this.addsGeometry ? [row.source ?? row.geometry] : [];
      const cells = Array.from(
        { length: Math.max(row.cells.length, this.table.columns.length) },
        (_, index) => row.cells[index],
      );
      return csvLine([`${this.table.unit} ${row.line}`, row.problem, ...geometry, ...cells]);
    });
    await appendFile(this.path, lines.join(""));
  }

  /** Where the import failed, nothing was skipped. */
  async discard(): Promise<void> {
    if (this.isCreated) await rm(this.path, { force: true });
  }

  private async create(): Promise<void> {
    await mkdir(dirname(this.path), { recursive: true });
    const names = this.table.columns.map(({ name }) => name);
    const header = csvLine([...REJECTION_COLUMNS, ...(this.addsGeometry ? ["geometry"] : []), ...names]);
    // The byte-order mark makes spreadsheets read it as UTF-8.
    await writeFile(this.path, `\ufeff${header}`, { flag: "wx" }).catch((error) => {
      if (errorCode(error) !== "EEXIST") throw error;
      throw new ImportError(`${this.path} exists. Give --rejected another file.`, "rejectedPath");
    });
    this.isCreated = true;
  }
}
