// Brings the snapshot of an imported layer up to date from the log of changed keys.
import { sql } from "../../database/sql.js";
import { type LayerQuerying, selectRows } from "../postgis/counts.js";
import { createPause, inSlices, type Pause } from "../rows/slices.js";
import { BatchReader, requireKey } from "./batch.js";
import { assignBins } from "./counts.js";
import { arrayLike, combineRows, nextSerial, type Rows, type Snapshot } from "./snapshot.js";
import { firstRowAt, sortAlongCurve } from "./z-order.js";

const MAX_PATCHED_KEYS = 20_000;
const MAX_COPY_LENGTH = 2 ** 19;
const SIEVE_SIZE = 2 ** 16;

/** The keys are null where the log does not list all that changed. */
type ChangesRow = [revision: number, rows: number, keys: number[] | null, ...columns: unknown[]];

/** A run of rows to copy from the old snapshot, which is part 0, or from the changed rows, which are part 1. */
interface Run {
  part: number;
  start: number;
  end: number;
}

/** One statement, so that the log, the count and the rows are all of one moment. */
function readChanges(querying: LayerQuerying, reader: BatchReader, since: number): Promise<ChangesRow[]> {
  const { layer } = querying;
  return selectRows<ChangesRow>(
    querying,
    sql`with logged as (
        select keys from mapsift_meta.changes where layer_id = ${layer.id} and revision > ${since}::int8
      ), head as materialized (
        select revision, feature_count, (
          select case when count(keys) = revision - ${since}::int8
              and coalesce(sum(cardinality(keys)), 0) <= ${MAX_PATCHED_KEYS}::int
            then array(select distinct unnest(keys) from logged) end
          from logged) as keys
        from mapsift_meta.layers where id = ${layer.id}
      )
      select revision::float8, feature_count::float8, to_json(keys), batch.*
      from head, (${reader.selectSql(sql`where ${requireKey(layer)} = any((select keys from head)::int8[])`)}) as batch`,
  );
}

async function findRows(ids: Float64Array, keys: readonly number[], pause: Pause): Promise<number[]> {
  const sought = new Set(keys);
  // Most rows fail this test of their low bits, which is several times quicker than the set's.
  const sieve = new Uint8Array(SIEVE_SIZE);
  for (const key of keys) sieve[key & (SIEVE_SIZE - 1)] = 1;
  const rows: number[] = [];
  await inSlices(ids.length, pause, (start, end) => {
    for (let row = start; row < end; row++) {
      if (sieve[ids[row] & (SIEVE_SIZE - 1)] === 1 && sought.has(ids[row])) rows.push(row);
    }
  });
  return rows;
}

function planRuns(old: Rows, removed: readonly number[], added: Rows): Run[] {
  const runs: Run[] = [];
  let next = 0;
  let removal = 0;
  function keepUpTo(limit: number): void {
    while (next < limit) {
      const end = Math.min(limit, next + MAX_COPY_LENGTH, removed[removal] ?? limit);
      if (end > next) runs.push({ part: 0, start: next, end });
      else removal++;
      next = Math.max(end, next + 1);
    }
  }
  added.places.forEach((place, row) => {
    keepUpTo(firstRowAt(old.places, place));
    runs.push({ part: 1, start: row, end: row + 1 });
  });
  keepUpTo(old.places.length);
  return runs;
}

/** Gives nothing where the layer has to be read anew. */
export async function patchSnapshot(querying: LayerQuerying, old: Snapshot): Promise<Snapshot | undefined> {
  const reader = new BatchReader(old.layer, old.lookups);
  const [changes] = await readChanges(querying, reader, old.revision);
  if (!changes) return undefined;
  const [revision, length, keys, ...columns] = changes;
  if (!keys) return undefined;

  const pause = createPause(querying.signal);
  const added = await sortAlongCurve([reader.toRows(columns)], pause);
  const removed = keys.length > 0 ? await findRows(old.ids, keys, pause) : [];
  // The log has no trace of the old key of a row whose key was changed, but the count gives that away.
  if (old.ids.length - removed.length + added.ids.length !== length) return undefined;
  if (keys.length === 0) return Object.assign(old, { revision });
  // A dictionary that has filled up may be full of values that no row has any more.
  if (added.codes.size < old.codes.size) return undefined;

  const before = { ...old, bins: new Map(old.bins) };
  const thresholds = new Map(old.thresholds);
  for (const [name, numbers] of added.numbers) {
    const known = thresholds.get(name);
    if (known) added.bins.set(name, await assignBins(numbers, known, pause));
  }
  const runs = planRuns(old, removed, added);
  const rows = await combineRows([before, added], async (parts) => {
    const merged = arrayLike(parts[0], length);
    let filled = 0;
    for (const { part, start, end } of runs) {
      merged.set(parts[part].subarray(start, end), filled);
      filled += end - start;
      if (end - start > 1000) await pause();
    }
    await pause();
    return merged;
  });
  const orders = new Map(old.orders);
  for (const [name, order] of orders) {
    const [was, is, come] = [old, rows, added].map(({ numbers }) => numbers.get(name) as Float64Array);
    orders.set(
      name,
      order.after(
        is,
        Float64Array.from(removed, (row) => was[row]),
        come,
      ),
    );
  }
  const patchedRows = old.patchedRows + keys.length;
  return { ...old, ...rows, serial: nextSerial(), revision, patchedRows, orders, thresholds };
}
