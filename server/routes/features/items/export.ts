// Streams every match. No transaction is held, so a slow download ties up neither a connection nor the
// embedded engine; a row that is edited meanwhile comes as it was or as it is.
import { sql } from "../../../database/sql.js";
import { busyProblem } from "../../../http/failures.js";
import type { Row } from "./columns.js";
import type { Position } from "./paging.js";
import { type ItemsQuery, readBatches } from "./read.js";

async function tableIdentity({ session, selection, signal }: ItemsQuery): Promise<string | null> {
  const { schema, table } = selection.layer;
  const [{ oid }] = await session.query<{ oid: string | null }>(
    sql`select to_regclass(format('%I.%I', ${schema}::text, ${table}::text))::oid::text as oid`,
    { signal },
  );
  return oid;
}

/** Resolves once the first rows are read, so that a failure up to then can still be told in a status. */
export async function openExport(reading: ItemsQuery, start: Position): Promise<AsyncIterable<Row[]>> {
  const identity = await tableIdentity(reading);
  const batches = readBatches(reading, start, Infinity);
  const first = await batches.next();

  async function* allRows(): AsyncGenerator<Row[]> {
    if (!first.done) yield first.value.rows;
    for await (const { rows } of batches) {
      if ((await tableIdentity(reading)) !== identity) {
        throw busyProblem("The layer was replaced during the export. Download it again.");
      }
      yield rows;
    }
  }
  return allRows();
}
