// The rows of a snapshot that meet one term.
import { type Sql, sql } from "../../database/sql.js";
import { termSql } from "../filter/term-sql.js";
import { type LayerQuerying, selectRows } from "../postgis/counts.js";
import { createPause, inSlices, type Pause, takeTurn } from "../rows/slices.js";
import { tableSql } from "../sql/layer-sql.js";
import type { Term } from "../terms/term.js";
import { idSql, keyOf, requireKey } from "./batch.js";
import { addRow, type Bitmap, emptyBitmap } from "./bitmap.js";
import { scanField } from "./field-scan.js";
import { idIndexOf } from "./id-index.js";
import { regionOf, scanRegion } from "./region-scan.js";
import type { Snapshot } from "./snapshot.js";

const IDS_PER_SLICE = 2 ** 15;

/** Chooses the table's rows that these rows of the snapshot stand for. */
export function amongRowsSql(snapshot: Snapshot, rows: readonly number[]): Sql {
  const keys = rows.map((row) => keyOf(snapshot, snapshot.lookups, row));
  return sql`${requireKey(snapshot.layer)} = any(${keys})`;
}

/** Each id is eight bytes of one value, which costs far less to send and to read than a row for each. */
async function readIds(querying: LayerQuerying, condition: Sql): Promise<Buffer> {
  const { layer } = querying;
  const [[ids]] = await selectRows<[Buffer | null]>(
    querying,
    sql`select string_agg(float8send(${idSql(layer)}::float8), ''::bytea) from ${tableSql(layer)} where ${condition}`,
  );
  return ids ?? Buffer.alloc(0);
}

async function askForAll(
  querying: LayerQuerying,
  snapshot: Snapshot,
  term: Term,
  pause: Pause,
): Promise<Bitmap> {
  const [ids, index] = await Promise.all([
    readIds(querying, termSql(querying.layer, term)),
    idIndexOf(snapshot, pause),
  ]);
  const bitmap = emptyBitmap(snapshot.ids.length);
  function mark(start: number, end: number): void {
    for (let at = start; at < end; at++) {
      const row = index.rowOf(ids.readDoubleBE(8 * at));
      if (row >= 0) addRow(bitmap, row);
    }
  }
  await inSlices(ids.length / 8, pause, mark, IDS_PER_SLICE);
  return bitmap;
}

async function scanPlaces(
  querying: LayerQuerying,
  snapshot: Snapshot,
  term: Term,
  pause: Pause,
): Promise<Bitmap | undefined> {
  const region = await regionOf(querying, term);
  const scan = region && (await scanRegion(snapshot, region, pause));
  if (!scan || scan.unsure.length === 0) return scan?.inside;
  // IS TRUE keeps the planner from the spatial index, which would find all of the area's rows.
  const condition = sql`${amongRowsSql(snapshot, scan.unsure)} and ${termSql(querying.layer, term)} is true`;
  const ids = await readIds(querying, condition);
  const confirmed = new Set(Array.from({ length: ids.length / 8 }, (_, at) => ids.readDoubleBE(8 * at)));
  for (const row of scan.unsure) if (confirmed.has(snapshot.ids[row])) addRow(scan.inside, row);
  return scan.inside;
}

export async function termRows(querying: LayerQuerying, snapshot: Snapshot, term: Term): Promise<Bitmap> {
  await takeTurn(querying.signal);
  const pause = createPause(querying.signal);
  const scanned =
    term.kind === "field" ? scanField(snapshot, term, pause) : scanPlaces(querying, snapshot, term, pause);
  return (await scanned) ?? askForAll(querying, snapshot, term, pause);
}
