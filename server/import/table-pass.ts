import { counted } from "../../core/text/counts.js";
import { GeometryReader } from "./geometry/geometry-reader.js";
import { ImportError } from "./table/options.js";
import type { ReadContext, Row, Table } from "./table/table.js";

const LISTED_ROWS = 10;

/** What both passes over a table do: they read each row's geometry, and count the valid and the invalid rows. */
export class TablePass {
  readonly geometries: GeometryReader;
  validCount = 0;
  invalidCount = 0;
  private readonly listed: string[] = [];

  constructor(
    protected readonly table: Table,
    readonly crs: string | undefined,
    protected readonly context: ReadContext,
  ) {
    this.geometries = new GeometryReader(crs, context);
  }

  /** Gives whether the row is valid. */
  protected accept(row: Row): boolean {
    this.geometries.read(row);
    if (!row.problem) this.validCount++;
    else if (this.invalidCount++ < LISTED_ROWS)
      this.listed.push(`  ${this.table.unit} ${row.line}: ${row.problem}`);
    return !row.problem;
  }

  /** One indented line a row. */
  listInvalid(): string {
    const unlisted = this.invalidCount - LISTED_ROWS;
    const more = unlisted > 0 ? [`  and ${counted(unlisted, "other")}`] : [];
    return [...this.listed, ...more].join("\n");
  }

  /** Throws unless no row is invalid, or such rows may be skipped and others remain. */
  checkInvalid(): void {
    const { validCount, invalidCount } = this;
    if (invalidCount === 0 || (this.context.options.skipInvalid && validCount > 0)) return;
    const list = this.listInvalid();
    if (validCount === 0) throw new ImportError(`No row is valid, so nothing was imported.\n${list}`);
    const fix = "Correct them, or pass --skip-invalid to import the rest and save them to a file.";
    const cause = `Found ${counted(invalidCount, "invalid row")}, so nothing was imported.`;
    throw new ImportError(`${cause}\n${list}\n${fix}`, "skipInvalid");
  }
}
