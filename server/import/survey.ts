// The first reading of a file, which learns its types and finds its faults before the database is touched.

import { counted } from "../../core/text/counts.js";
import { IdSurvey } from "./feature-ids.js";
import { GeometryReader } from "./geometry/geometry-reader.js";
import { InvalidRows } from "./invalid-rows.js";
import { ImportError } from "./table/options.js";
import type { ReadContext, Row, Table } from "./table/table.js";
import { ColumnSurvey } from "./values/column-survey.js";

export class Survey {
  readonly columns: ColumnSurvey[] = [];
  readonly ids = new IdSurvey();
  readonly idCells = new ColumnSurvey();
  readonly placer: GeometryReader;
  readonly invalid: InvalidRows;
  validCount = 0;

  constructor(
    private readonly table: Table,
    readonly crs: string | undefined,
    context: ReadContext,
  ) {
    this.placer = new GeometryReader(crs, context);
    this.invalid = new InvalidRows(table);
  }

  add(row: Row): void {
    const { columns } = this.table;
    while (this.columns.length < columns.length) this.columns.push(new ColumnSurvey());
    this.placer.place(row);
    if (row.problem) {
      this.invalid.add(row);
      return;
    }
    this.validCount++;
    this.ids.add(row.id);
    this.idCells.add(row.id, row.line);
    for (let index = 0; index < columns.length; index++) {
      if (columns[index].role !== "geometry") this.columns[index].add(row.cells[index], row.line);
    }
  }
}

async function readAll(table: Table, context: ReadContext): Promise<Survey> {
  const { options } = context;
  const crs = (): string | undefined => options.crs ?? table.crs;
  let survey: Survey | undefined;
  for await (const rows of table.rows()) {
    options.signal?.throwIfAborted();
    if (rows.length === 0) continue;
    survey ??= new Survey(table, crs(), context);
    for (const row of rows) survey.add(row);
    options.onProgress?.({ phase: "checking", rows: survey.validCount + survey.invalid.count });
  }
  return survey ?? new Survey(table, crs(), context);
}

export async function surveyTable(table: Table, context: ReadContext): Promise<Survey> {
  let survey = await readAll(table, context);
  // GeoJSON may state its CRS after its features.
  if (survey.crs !== (context.options.crs ?? table.crs)) survey = await readAll(table, context);

  const { placer, validCount } = survey;
  placer.checkRange();
  survey.invalid.check(validCount, context.options.skipInvalid);
  if (validCount === 0) throw new ImportError("The table has no rows, so nothing was imported.");
  placer.remark();
  if (placer.placed < validCount) {
    context.warn(
      `Found ${counted(validCount - placer.placed, "row")} with no position, which no map will show.`,
    );
  }
  return survey;
}
