// A layer's CSV download has its feature ids in a column, which must not come back as a field.
import type { Cell, Row, Table } from "./table/table.js";
import { cellText, isBlank } from "./values/text.js";

function idOf(cell: Cell): Cell {
  if (isBlank(cell)) return undefined;
  const text = cellText(cell).trim();
  return /^\d+$/.test(text) ? Number(text) : text;
}

/** Reads the column that is named like the layer's key, if a CSV or a workbook has one, as the ids of its rows. */
export function withKeyColumn(table: Table, name: string | undefined): Table {
  const isGrid = table.columns.some(({ role }) => role);
  const at = table.columns.findIndex((column) => column.name === name && !column.role);
  if (!isGrid || at < 0) return table;
  table.columns[at].role = "key";
  async function* rows(): AsyncGenerator<Row[]> {
    for await (const batch of table.rows()) {
      for (const row of batch) row.id = idOf(row.cells[at]);
      yield batch;
    }
  }
  return { ...table, rows };
}
