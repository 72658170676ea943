// Streams every match. No transaction is held, so a slow download ties up neither a connection nor the
// embedded engine; a row that is edited meanwhile appears in either its old or its new state.
import { sql } from "../../../database/sql.js";
import { busyProblem } from "../../../http/failures.js";
import type { Row } from "./columns.js";
import type { PagePosition } from "./paging.js";
import { type ItemsQuery, readBatches } from "./read.js";

async function tableOid({ session, selection, signal }: ItemsQuery): Promise<string | null> {
  const { schema, table } = selection.layer;
  const [{ oid }] = await session.query<{ oid: string | null }>(
    sql`select to_regclass(format('%I.%I', ${schema}::text, ${table}::text))::oid::text as oid`,
    { signal },
  );
  return oid;
}

/** Resolves once the first rows are read, so that a failure up to then can still set the HTTP status. */
export async function openExport(items: ItemsQuery, start: PagePosition): Promise<AsyncIterable<Row[]>> {
  const oid = await tableOid(items);
  const batches = readBatches(items, start, Infinity);
  const first = await batches.next();

  async function* allRows(): AsyncGenerator<Row[]> {
    if (!first.done) yield first.value.rows;
    for await (const { rows } of batches) {
      if ((await tableOid(items)) !== oid) {
        throw busyProblem("The layer was replaced during the export. Download it again.");
      }
      yield rows;
    }
  }
  return allRows();
}
