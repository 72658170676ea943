// Reads a whole layer into a snapshot, with keyset pagination.
import { sql } from "../../database/sql.js";
import { type QueryContext, selectRows } from "../postgis/context.js";
import { createPause } from "../rows/slices.js";
import { tableSql } from "../sql/layer-sql.js";
import { BatchReader, createLookups, keyOf, requireKey } from "./batch.js";
import { idIndexOf } from "./id-index.js";
import { OrderStatistics } from "./order-statistics.js";
import { type Columns, nextSerial, type Snapshot, snapshotBytes, UnsupportedLayerError } from "./snapshot.js";
import { sortInZOrder } from "./z-order.js";

/** Each batch is a statement of its own, short enough not to block the embedded engine or the event loop. */
const VALUES_PER_BATCH = 100_000;
/** The ids that match a term arrive as one hex string, and V8's longest string holds 33 million of them. */
const MAX_ROWS = 25_000_000;

/**
 * The batches are separate transactions, so the result is only consistent if nothing changed meanwhile, or once the
 * changes are patched in. `reserve` is called with the memory needed so far, and throws if that is too much.
 */
export async function buildSnapshot(
  context: QueryContext,
  reserve: (bytes: number) => void,
): Promise<Snapshot> {
  const { layer } = context;
  const key = requireKey(layer);
  if (layer.estimatedCount > MAX_ROWS) throw new UnsupportedLayerError("it has more than 25 million rows");
  reserve(snapshotBytes(layer, layer.estimatedCount));

  const lookups = createLookups(layer);
  const batchLength = Math.ceil(VALUES_PER_BATCH / (layer.fields.length + 3));
  const batches: Columns[] = [];
  let afterLastKey = sql`true`;
  for (;;) {
    const reader = new BatchReader(layer, lookups);
    // A bare name in ORDER BY would refer to an output column, and a published key is selected twice.
    const clauses = sql`where ${afterLastKey} order by ${tableSql(layer)}.${key} limit ${batchLength}`;
    const [arrays] = await selectRows<unknown[]>(context, reader.selectSql(clauses));
    const batch = reader.toColumns(arrays);
    const length = batches.length * batchLength + batch.ids.length;
    batches.push(batch);
    const isLast = batch.ids.length < batchLength;
    reserve(snapshotBytes(layer, isLast ? length : Math.max(length, layer.estimatedCount), lookups));
    if (isLast) break;
    afterLastKey = sql`${key} > ${keyOf(batch, lookups, batchLength - 1)}`;
  }

  const pause = createPause(context.signal);
  const columns = await sortInZOrder(batches, pause);
  const orderStatistics = new Map<string, OrderStatistics>();
  for (const [name, numbers] of columns.numbers) orderStatistics.set(name, new OrderStatistics(numbers));
  const snapshot: Snapshot = {
    ...columns,
    serial: nextSerial(),
    layer,
    revision: layer.history?.revision ?? 0,
    patchedRows: 0,
    lookups,
    orderStatistics,
    thresholds: new Map(),
  };
  // Building the id index throws if a view's key, or the hash of a key, is not unique.
  if (layer.origin === "published") await idIndexOf(snapshot, pause);
  return snapshot;
}
