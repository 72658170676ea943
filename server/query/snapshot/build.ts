// Reads a whole layer into a snapshot.
import { sql } from "../../database/sql.js";
import { type LayerQuerying, selectRows } from "../postgis/counts.js";
import { createPause } from "../rows/slices.js";
import { tableSql } from "../sql/layer-sql.js";
import { BatchReader, createLookups, keyOf, requireKey } from "./batch.js";
import { idIndexOf } from "./id-index.js";
import { OrderStatistics } from "./order-statistics.js";
import { nextSerial, type Rows, type Snapshot, SnapshotRefusal, snapshotBytes } from "./snapshot.js";
import { sortAlongCurve } from "./z-order.js";

/** Each batch is a statement of its own, short enough not to hold up the embedded engine or the event loop. */
const VALUES_PER_BATCH = 100_000;
/** The ids that match a term arrive as one hex string, and V8's longest holds 33 million. */
const MAX_ROWS = 25_000_000;

/**
 * Batches see different moments, so the result is only sound once the changes made meanwhile are patched in,
 * or there are known to be none. `claim` is told the memory needed so far, and throws if that is too much.
 */
export async function buildSnapshot(
  querying: LayerQuerying,
  claim: (bytes: number) => void,
): Promise<Snapshot> {
  const { layer } = querying;
  const key = requireKey(layer);
  if (layer.estimatedCount > MAX_ROWS) throw new SnapshotRefusal("it has more than 25 million rows");
  claim(snapshotBytes(layer, layer.estimatedCount));

  const lookups = createLookups(layer);
  const batchLength = Math.ceil(VALUES_PER_BATCH / (layer.fields.length + 3));
  const batches: Rows[] = [];
  let rest = sql`true`;
  for (;;) {
    const reader = new BatchReader(layer, lookups);
    // A bare name in ORDER BY would mean a selected value, and a published key is selected twice.
    const statement = reader.selectSql(
      sql`where ${rest} order by ${tableSql(layer)}.${key} limit ${batchLength}`,
    );
    const [columns] = await selectRows<unknown[]>(querying, statement);
    const batch = reader.toRows(columns);
    const length = batches.length * batchLength + batch.ids.length;
    batches.push(batch);
    const isLast = batch.ids.length < batchLength;
    claim(snapshotBytes(layer, isLast ? length : Math.max(length, layer.estimatedCount), lookups));
    if (isLast) break;
    rest = sql`${key} > ${keyOf(batch, lookups, batchLength - 1)}`;
  }

  const pause = createPause(querying.signal);
  const rows = await sortAlongCurve(batches, pause);
  const snapshot: Snapshot = {
    ...rows,
    serial: nextSerial(),
    layer,
    revision: layer.history?.revision ?? 0,
    patchedRows: 0,
    lookups,
    orders: new Map([...rows.numbers].map(([name, numbers]) => [name, new OrderStatistics(numbers)])),
    thresholds: new Map(),
  };
  // Only indexing shows whether a view's key, or the hash of a key, repeats.
  if (layer.origin === "published") await idIndexOf(snapshot, pause);
  return snapshot;
}
