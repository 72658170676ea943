// Reads some of a layer's rows as one JSON array for each column, which parses several times quicker than rows.

import type { Field, Layer } from "../../catalogue/layers/layer.js";
import { identifier, joinSql, type Sql, sql } from "../../database/sql.js";
import { fieldValueSql, readsAsNumber } from "../rows/field-values.js";
import { worldPositionSql } from "../rows/space.js";
import { columnSql, geometrySql, keySql, tableSql } from "../sql/layer-sql.js";
import { heldFields, heldTitle, type Lookups, type Rows, SnapshotRefusal } from "./snapshot.js";
import { Dictionary, TextHeap } from "./texts.js";
import { NOWHERE, placeOf } from "./z-order.js";

/** JSON has no NaN or infinity, so PostgreSQL writes those as text. */
type JsonNumber = number | string | null;
type Texts = (string | null)[];

export function requireKey(layer: Layer): Sql {
  const key = keySql(layer);
  if (key) return key;
  throw new SnapshotRefusal("it has no key");
}

/** A row's entry in `ids`. The hash has 53 bits, so that a double holds it. */
export function idSql(layer: Layer): Sql {
  const key = requireKey(layer);
  return layer.key?.integer ? key : sql`(hashtextextended(${key}::text collate "C", 0) >> 11)`;
}

export function createLookups(layer: Layer): Lookups {
  const coded = heldFields(layer).filter((field) => !readsAsNumber(field));
  const dictionaries = new Map(coded.map((field) => [field.name, new Dictionary()]));
  return { dictionaries, heap: new TextHeap(), inexact: new Set() };
}

function toNumbers(values: readonly JsonNumber[]): Float64Array {
  const numbers = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (typeof value === "number") numbers[row] = value;
    else if (value === null) numbers[row] = Number.NaN;
    else numbers[row] = value === "-Infinity" ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY;
  }
  return numbers;
}

/** The columns to select, each with what stores its array in the batch. */
type ColumnLoaders = { select: Sql; store(values: never[], rows: Rows): void }[];

function positionPlan(layer: Layer): ColumnLoaders {
  if (layer.geometry.kind !== "point") return [];
  const [x, y] = worldPositionSql(geometrySql(layer));
  function storeYs(ys: (number | null)[], rows: Rows): void {
    ys.forEach((value, row) => {
      if (value === null) return;
      rows.ys[row] = value;
      rows.places[row] = placeOf(rows.xs[row], value);
    });
  }
  return [
    { select: x, store: (xs: number[], rows) => rows.xs.set(xs) },
    { select: y, store: storeYs },
  ];
}

function numberPlan(field: Field, lookups: Lookups): ColumnLoaders {
  const plan: ColumnLoaders = [
    {
      select: fieldValueSql(field),
      store: (values, rows) => rows.numbers.set(field.name, toNumbers(values)),
    },
  ];
  if (field.type !== "decimal" || !field.sqlType.startsWith("numeric")) return plan;
  // Where all values have at most 15 digits, no two of them share a double.
  const length = sql`length(${columnSql(field)}::text)`;
  const isLong = sql`case when ${length} > 15 then ${columnSql(field)}::float8::numeric <> ${columnSql(field)} end`;
  function noteInexact(flags: (boolean | null)[]): void {
    if (flags.includes(true)) lookups.inexact.add(field.name);
  }
  return [...plan, { select: isLong, store: noteInexact }];
}

function textPlan(field: Field, isTitle: boolean, { dictionaries, heap }: Lookups): ColumnLoaders {
  const dictionary = dictionaries.get(field.name);
  if (!dictionary && !isTitle) return [];
  function store(texts: Texts, rows: Rows): void {
    if (isTitle) rows.texts.set(field.column, heap.store(texts));
    const codes = dictionary?.encode(texts);
    if (codes) rows.codes.set(field.name, codes);
    else dictionaries.delete(field.name);
  }
  return [{ select: fieldValueSql(field), store }];
}

/** Where `texts` holds keys that are no integers. No column has this name. */
const KEY_TEXTS = "";

export class BatchReader {
  private readonly plan: ColumnLoaders;

  constructor(
    private readonly layer: Layer,
    lookups: Lookups,
  ) {
    const title = heldTitle(layer);
    const fields = new Set([...heldFields(layer), ...(title ? [title] : [])]);
    this.plan = [
      { select: idSql(layer), store: (ids: number[], rows) => rows.ids.set(ids) },
      ...positionPlan(layer),
      ...[...fields].flatMap((field) =>
        readsAsNumber(field) ? numberPlan(field, lookups) : textPlan(field, field === title, lookups),
      ),
    ];
    if (layer.key?.integer) return;
    this.plan.push({
      select: sql`${requireKey(layer)}::text`,
      store: (keys: Texts, rows) => rows.texts.set(KEY_TEXTS, lookups.heap.store(keys)),
    });
  }

  /** Gives one row. `rest` follows the table's name, to choose the rows. */
  selectSql(rest: Sql): Sql {
    const names = this.plan.map((_, index) => identifier(`column_${index}`));
    return sql`select ${joinSql(names.map((name) => sql`to_json(array_agg(${name}))`))}
      from (select ${joinSql(this.plan.map(({ select }) => select))} from ${tableSql(this.layer)} ${rest})
      as batch (${joinSql(names)})`;
  }

  toRows(columns: readonly unknown[]): Rows {
    const arrays = columns.map((column) => (column ?? []) as never[]);
    const { length } = arrays[0];
    const rows: Rows = {
      places: new Float64Array(length).fill(NOWHERE),
      xs: new Uint32Array(length),
      ys: new Uint32Array(length),
      ids: new Float64Array(length),
      numbers: new Map(),
      bins: new Map(),
      codes: new Map(),
      texts: new Map(),
    };
    for (const [index, { store }] of this.plan.entries()) store(arrays[index], rows);
    if (!rows.ids.every(Number.isSafeInteger)) throw new SnapshotRefusal("its keys pass 2^53");
    return rows;
  }
}

/** A row's key as text. */
export function keyOf(rows: Rows, { heap }: Lookups, row: number): string {
  const addresses = rows.texts.get(KEY_TEXTS);
  return addresses ? (heap.read(addresses[row]) ?? "") : String(rows.ids[row]);
}
