// Reads a table as COPY text, in pieces that hold whole rows and that fit in memory.
import type { Database, Session } from "../../database/database.js";
import { identifier, joinSql, Sql, sql } from "../../database/sql.js";

const PIECE_BYTES = 4 * 2 ** 20;
const MAX_PAGES = 512;

export interface Selection {
  schema: string;
  name: string;
  columns: string[];
  where?: Sql;
}

/** The embedded engine holds a whole COPY in memory, so there a table goes out a few pages at a time. */
async function* copyByPages(
  session: Session,
  select: Sql,
  { schema, name }: Selection,
): AsyncGenerator<Buffer> {
  const [{ pages }] = await session.query<{ pages: string }>(sql`
    select pg_relation_size(format('%I.%I', ${schema}::text, ${name}::text)) / current_setting('block_size')::int as pages`);
  for (let first = 0, count = 1; first < Number(pages); ) {
    const range = new Sql(`ctid >= '(${first},0)' and ctid < '(${first + count},0)'`);
    const chunks: Buffer[] = [];
    for await (const chunk of session.copyOut(sql`copy (${select} and ${range}) to stdout`))
      chunks.push(chunk);
    const bytes = Buffer.concat(chunks);
    yield bytes;
    first += count;
    // Large values lie outside the pages, so only the output tells how many pages make a piece.
    const fitting = Math.floor((count * PIECE_BYTES) / Math.max(bytes.length, 1));
    count = Math.max(1, Math.min(fitting, count * 2, MAX_PAGES));
  }
}

export async function* tableRows(
  engine: Database["engine"],
  session: Session,
  table: Selection,
): AsyncGenerator<Buffer> {
  const list = joinSql(table.columns.map((column) => identifier(column)));
  const select = sql`select ${list} from ${identifier(table.schema, table.name)} where ${table.where ?? sql`true`}`;
  const chunks =
    engine === "embedded"
      ? copyByPages(session, select, table)
      : session.copyOut(sql`copy (${select}) to stdout`);
  let pending: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    // COPY escapes line ends inside values, so each one ends a row.
    const end = size >= PIECE_BYTES ? chunk.lastIndexOf("\n") + 1 : 0;
    if (end === 0) {
      pending.push(chunk);
      continue;
    }
    yield Buffer.concat([...pending, chunk.subarray(0, end)]);
    pending = [chunk.subarray(end)];
    size = pending[0].length;
  }
  if (size > 0) yield Buffer.concat(pending);
}

export function countRows(bytes: Buffer): number {
  let count = 0;
  for (let at = bytes.indexOf(10); at >= 0; at = bytes.indexOf(10, at + 1)) count++;
  return count;
}
