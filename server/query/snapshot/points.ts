// The ids and values of unclustered points: from the snapshot, or from PostGIS if it lacks one of the fields.
import type { Field } from "../../catalogue/layers/layer.js";
import { joinSql, sql } from "../../database/sql.js";
import { type QueryContext, selectRows } from "../postgis/context.js";
import type { PointAttributes } from "../rows/cells.js";
import { type FieldValue, fieldValueSql } from "../rows/field-values.js";
import { tableSql } from "../sql/layer-sql.js";
import { keyOf, requireKey } from "./batch.js";
import type { Snapshot } from "./snapshot.js";
import { amongRowsSql } from "./term-bitmap.js";

function valueGetter(snapshot: Snapshot, field: Field): ((row: number) => FieldValue) | undefined {
  const numbers = snapshot.numbers.get(field.name);
  if (numbers) return (row) => numbers[row];
  const addresses = snapshot.texts.get(field.column);
  if (addresses) return (row) => snapshot.lookups.heap.read(addresses[row]);
  const codes = snapshot.codes.get(field.name);
  const dictionary = snapshot.lookups.dictionaries.get(field.name);
  return codes && dictionary && ((row) => dictionary.values[codes[row]]);
}

export async function readPoints(
  context: QueryContext,
  snapshot: Snapshot,
  rows: readonly number[],
  fields: readonly Field[],
): Promise<PointAttributes[]> {
  const ids = rows.map((row) => keyOf(snapshot, snapshot.lookups, row));
  const getters = fields.flatMap((field) => valueGetter(snapshot, field) ?? []);
  if (getters.length === fields.length || rows.length === 0) {
    return rows.map((row, index) => ({ id: ids[index], values: getters.map((get) => get(row)) }));
  }
  const found = await selectRows<[string, ...FieldValue[]]>(
    context,
    sql`select ${requireKey(snapshot.layer)}::text, ${joinSql(fields.map(fieldValueSql))}
      from ${tableSql(snapshot.layer)} where ${amongRowsSql(snapshot, rows)}`,
  );
  const byId = new Map(found.map(([id, ...values]) => [id, values]));
  return ids.map((id) => ({ id, values: byId.get(id) ?? [] }));
}
