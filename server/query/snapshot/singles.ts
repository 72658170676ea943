// The ids and fields of single points: from the snapshot, or from PostGIS where it lacks one of the fields.

import type { Field } from "../../catalogue/layers/layer.js";
import { joinSql, sql } from "../../database/sql.js";
import { type LayerQuerying, selectRows } from "../postgis/counts.js";
import type { SinglePoint } from "../rows/cells.js";
import { type FieldValue, fieldValueSql } from "../rows/field-values.js";
import { tableSql } from "../sql/layer-sql.js";
import { keyOf, requireKey } from "./batch.js";
import type { Snapshot } from "./snapshot.js";
import { amongRowsSql } from "./term-rows.js";

function readerOf(snapshot: Snapshot, field: Field): ((row: number) => FieldValue) | undefined {
  const numbers = snapshot.numbers.get(field.name);
  if (numbers) return (row) => numbers[row];
  const addresses = snapshot.texts.get(field.column);
  if (addresses) return (row) => snapshot.lookups.heap.read(addresses[row]);
  const codes = snapshot.codes.get(field.name);
  const dictionary = snapshot.lookups.dictionaries.get(field.name);
  return codes && dictionary && ((row) => dictionary.values[codes[row]]);
}

export async function readSingles(
  querying: LayerQuerying,
  snapshot: Snapshot,
  rows: readonly number[],
  fields: readonly Field[],
): Promise<SinglePoint[]> {
  const ids = rows.map((row) => keyOf(snapshot, snapshot.lookups, row));
  const readers = fields.flatMap((field) => readerOf(snapshot, field) ?? []);
  if (readers.length === fields.length || rows.length === 0) {
    return rows.map((row, index) => ({ id: ids[index], readings: readers.map((read) => read(row)) }));
  }
  const found = await selectRows<[string, ...FieldValue[]]>(
    querying,
    sql`select ${requireKey(snapshot.layer)}::text, ${joinSql(fields.map(fieldValueSql))}
      from ${tableSql(snapshot.layer)} where ${amongRowsSql(snapshot, rows)}`,
  );
  const byId = new Map(found.map(([id, ...readings]) => [id, readings]));
  return ids.map((id) => ({ id, readings: byId.get(id) ?? [] }));
}
