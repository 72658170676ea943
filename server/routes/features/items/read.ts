// Reads a selection in batches of bounded size, each of which continues from the last row of the one before.
import { errorCode } from "../../../../core/errors.js";
import type { Session } from "../../../database/database.js";
import { identifier, joinSql, Sql, sql } from "../../../database/sql.js";
import { whereSql } from "../../../query/filter/term-sql.js";
import { tableSql } from "../../../query/sql/layer-sql.js";
import { featureColumnsSql, type GeometryEncoding, type Row } from "./columns.js";
import { featureJsonSql } from "./geojson.js";
import { orderKeys, stagesSql } from "./order.js";
import { badCursor, type PagePosition } from "./paging.js";
import type { Selection } from "./selection.js";

/** The first batch is short, as the size of its rows is unknown: one polygon can be as large as all the points. */
const FIRST_BATCH_ROWS = { points: 2_000, shapes: 100 };
const MAX_BATCH_ROWS = 20_000;
const BATCH_CHARACTERS = 4_000_000;
const MAX_GROWTH = 10;
/** OFFSET cannot use the rings of `stagesSql`. Up to here, reading and dropping rows beats measuring every row. */
const MAX_REREAD_ROWS = 2_000;
/** A page ends early once it holds this much text. Its `next` link leads on. */
const MAX_PAGE_CHARACTERS = 32_000_000;

/** A `feature` is written whole as GeoJSON. The others keep their values apart, with the geometry so encoded. */
type Encoding = "feature" | GeometryEncoding;

export interface ItemsQuery {
  session: Session;
  selection: Selection;
  encoding: Encoding;
  signal: AbortSignal;
}

interface Batch {
  rows: Row[];
  /** Absent after the last row of the selection. */
  next?: PagePosition;
}

interface Slice {
  /** One of `stagesSql`. Without one, the slice is cut from all rows. */
  stage?: Sql;
  offset: number;
  count: number;
}

/** The rows are chosen first and printed afterwards, so that a sort does not print those that it drops. */
export function sliceSql(selection: Selection, encoding: Encoding, slice: Slice): Sql {
  const { layer, fields, terms } = selection;
  const keys = orderKeys(selection);
  const aliases = keys.map((_key, index) => identifier(`mapsift order ${index}`));
  const order = keys.map(({ descending, nullable }, index) => {
    const nullsLast = descending && nullable && (index > 0 || !slice.stage);
    return sql`${aliases[index]}${new Sql(descending ? " desc" : "")}${new Sql(nullsLast ? " nulls last" : "")}`;
  });
  const columns = [layer.geometry, ...(layer.key ? [layer.key] : []), ...fields].map(({ column }) => column);
  const stored = [...new Set(columns)].map((name) => identifier(name));
  const chosen = [...stored, ...keys.map(({ value }, index) => sql`${value} as ${aliases[index]}`)];
  const values =
    encoding === "feature" ? [featureJsonSql(selection)] : featureColumnsSql(selection, encoding);
  const printed = aliases.map((alias) => sql`${alias}::text as printed`);
  return sql`
    select ${joinSql([...values, ...printed])}
    from (
      select ${joinSql(chosen)} from ${tableSql(layer)}
      where ${whereSql(layer, terms)} and ${slice.stage ?? sql`true`}
      order by ${joinSql(order)} limit ${slice.count} offset ${slice.offset}
    ) as chosen
    order by ${joinSql(order)}`;
}

async function readRows(items: ItemsQuery, from: PagePosition, count: number): Promise<Row[]> {
  const { session, selection, encoding, signal } = items;
  const keys = orderKeys(selection);
  async function read(slice: Slice): Promise<Row[]> {
    const rows = await session.query<Row>(sliceSql(selection, encoding, slice), { signal, arrays: true });
    // Empties the driver's array, which lives until a major GC and would make every minor GC copy its rows.
    return rows.splice(0);
  }
  if (!from.after && from.skipped > 0) {
    const isNearestPoints = keys[0].from && selection.layer.geometry.kind === "point";
    if (!isNearestPoints || from.skipped > MAX_REREAD_ROWS) return read({ offset: from.skipped, count });
    const fromFirst = await readRows(items, { skipped: 0, duplicates: 0 }, from.skipped + count);
    return fromFirst.slice(from.skipped);
  }

  let rows: Row[] = [];
  let offset = from.duplicates;
  for (const stage of stagesSql(selection.layer, keys, from.after)) {
    rows = rows.concat(await read({ stage, offset, count: count - rows.length }));
    if (rows.length === count) break;
    offset = 0;
  }
  return rows;
}

function positionAfter(selection: Selection, from: PagePosition, rows: Row[]): PagePosition {
  const skipped = from.skipped + rows.length;
  const last = rows[rows.length - 1];
  const after = last.slice(-orderKeys(selection).length);
  if (selection.layer.key) return { skipped, after, duplicates: 0 };

  const digest = last.at(-1);
  const duplicates = rows.length - 1 - rows.findLastIndex((row) => row.at(-1) !== digest);
  if (duplicates < rows.length || from.skipped === 0) return { skipped, after, duplicates };
  // The run of duplicates may have begun before this batch. After an offset its start is unknown, so count rows.
  if (!from.after) return { skipped, duplicates: 0 };
  return { skipped, after, duplicates: duplicates + (from.after.at(-1) === digest ? from.duplicates : 0) };
}

function charactersOf(rows: readonly Row[]): number {
  let characters = 0;
  for (const row of rows) for (const text of row) characters += text === null ? 1 : text.length;
  return characters;
}

/** Gives at least one batch, which is empty where no row follows `start`. `limit` is 1 or more. */
export async function* readBatches(
  items: ItemsQuery,
  start: PagePosition,
  limit: number,
): AsyncGenerator<Batch & { characters: number }> {
  const { selection } = items;
  const isLight = selection.skipGeometry || selection.layer.geometry.kind === "point";
  let size = isLight ? FIRST_BATCH_ROWS.points : FIRST_BATCH_ROWS.shapes;
  let from: PagePosition | undefined = start;
  for (let remaining = limit; from && remaining > 0; ) {
    const count = Math.min(size, remaining);
    // One row more tells whether there is a next page.
    const rows: Row[] = await readRows(items, from, count + 1).catch((error) => {
      // SQLSTATE class 22 is a value that does not suit its type. Only a cursor's values reach SQL unchecked.
      throw from === start && start.after && errorCode(error)?.startsWith("22") ? badCursor() : error;
    });
    const hasMore = rows.splice(count).length > 0;
    const characters = charactersOf(rows);
    from = hasMore ? positionAfter(selection, from, rows) : undefined;
    yield { rows, next: from, characters };
    remaining -= count;
    const rowsThatFit = Math.ceil((count * BATCH_CHARACTERS) / characters);
    size = Math.min(MAX_BATCH_ROWS, size * MAX_GROWTH, rowsThatFit);
  }
}

export async function readPage(items: ItemsQuery, start: PagePosition, limit: number): Promise<Batch> {
  let page: Batch = { rows: [] };
  let characters = 0;
  if (limit === 0) return page;
  for await (const batch of readBatches(items, start, limit)) {
    page = { rows: page.rows.concat(batch.rows), next: batch.next };
    characters += batch.characters;
    if (characters >= MAX_PAGE_CHARACTERS) break;
  }
  return page;
}
