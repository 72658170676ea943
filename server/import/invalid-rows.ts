import { counted } from "../../core/text/counts.js";
import { ImportError } from "./table/options.js";
import type { Row, Table } from "./table/table.js";

const LISTED_ROWS = 10;

export class InvalidRows {
  count = 0;
  private readonly listed: string[] = [];

  constructor(private readonly table: Table) {}

  add({ line, problem }: Row): void {
    if (this.count++ < LISTED_ROWS) this.listed.push(`  ${this.table.unit} ${line}: ${problem}`);
  }

  /** One indented line a row. */
  list(): string {
    const more = this.count > LISTED_ROWS ? [`  and ${counted(this.count - LISTED_ROWS, "other")}`] : [];
    return [...this.listed, ...more].join("\n");
  }

  /** Throws unless there are none, or they may be skipped and `validCount` rows remain. */
  check(validCount: number, maySkip = false): void {
    if (this.count === 0 || (maySkip && validCount > 0)) return;
    if (validCount === 0) throw new ImportError(`No row is valid, so nothing was imported.\n${this.list()}`);
    const fix = "Correct them, or pass --skip-invalid to import the rest and save them to a file.";
    const cause = `Found ${counted(this.count, "invalid row")}, so nothing was imported.`;
    throw new ImportError(`${cause}\n${this.list()}\n${fix}`, "skipInvalid");
  }
}
