// Keyset pagination: a total order over a selection, and the conditions that continue it after a given row.

import type { Layer } from "../../../catalogue/layers/layer.js";
import { identifier, joinSql, type Sql, sql } from "../../../database/sql.js";
import { columnSql, LON_LAT_SRID } from "../../../query/sql/layer-sql.js";
import { distanceSql, mayBeNearSql } from "../../../query/sql/spatial-sql.js";
import { fieldSql } from "../../../query/sql/type-sql.js";
import type { LonLatPoint } from "../../../query/terms/term.js";
import type { Selection, Sort } from "./selection.js";

/** Nearest-first pages search rings of these widths in turn, so that the spatial index rules out most rows. */
const RING_METRES = [1_000, 8_000, 64_000, 512_000];
const MIN_ROWS_FOR_RINGS = 2_000;

interface OrderKey {
  value: Sql;
  descending: boolean;
  nullable: boolean;
  /** The key is the distance from here. */
  from?: LonLatPoint;
}

/** A row's order keys as PostgreSQL prints them. */
export type KeyValues = (string | null)[];

/** A layer with no key is ordered by a digest of each row. Rows with equal digests are duplicates. */
function rowDigestSql(layer: Layer): Sql {
  const columns = [...layer.fields.map(columnSql), identifier(layer.geometry.column)];
  return sql`(md5(row(${joinSql(columns)})::text) collate "C")`;
}

function orderKey(layer: Layer, { by, descending }: Sort): OrderKey {
  if ("lon" in by) return { value: distanceSql(layer, by), descending, nullable: true, from: by };
  return { value: fieldSql(by, "order"), descending, nullable: true };
}

/** The requested sorts, and then the layer's key, which breaks all ties. */
export function orderKeys({ layer, sorts }: Selection): OrderKey[] {
  const onKey = sorts.find(({ by }) => "column" in by && by.column === layer.key?.column);
  const before = onKey ? sorts.slice(0, sorts.indexOf(onKey)) : sorts;
  const value = layer.key ? identifier(layer.key.column) : rowDigestSql(layer);
  const last = { value, descending: onKey?.descending ?? false, nullable: false };
  return [...before.map((sort) => orderKey(layer, sort)), last];
}

/** The bound value is given no type, so PostgreSQL reads it in the key's own. */
function beyondSql({ value, descending }: OrderKey, bound: string, orEqual = false): Sql {
  if (descending) return orEqual ? sql`${value} <= ${bound}` : sql`${value} < ${bound}`;
  return orEqual ? sql`${value} >= ${bound}` : sql`${value} > ${bound}`;
}

/** Nulls come last in both directions. With no key in the layer, rows equal to the given one count too. */
function afterSql(layer: Layer, [key, ...keys]: OrderKey[], [bound, ...bounds]: KeyValues): Sql {
  if (keys.length === 0) return beyondSql(key, bound ?? "", !layer.key);
  const rest = afterSql(layer, keys, bounds);
  if (bound === null) return sql`(${key.value} is null and ${rest})`;
  return sql`(${beyondSql(key, bound)} or ${key.value} is null or (${key.value} = ${bound} and ${rest}))`;
}

function ringsSql(layer: Layer, key: OrderKey, startMetres: number): Sql[] {
  const { from, value, descending } = key;
  const isCheap = layer.geometry.srid === LON_LAT_SRID && !layer.geometry.geography;
  if (!from || descending || !isCheap || layer.estimatedCount < MIN_ROWS_FOR_RINGS) return [sql`true`];
  const radii = RING_METRES.map((width) => startMetres + width);
  const outside = (ring: number): Sql => (ring === 0 ? sql`true` : sql`${value} > ${radii[ring - 1]}`);
  const rings = radii.map((radiusMetres, ring) => {
    const candidates = mayBeNearSql(layer, { ...from, radiusMetres });
    return sql`${candidates} and ${value} <= ${radiusMetres} and ${outside(ring)}`;
  });
  return [...rings, outside(radii.length)];
}

/**
 * Splits the rows that follow `after` into stages, to be read in turn. Within a stage the first key is either
 * always null or never, so that a plain index on it can answer with one range scan, in either direction.
 */
export function stagesSql(layer: Layer, keys: OrderKey[], after: KeyValues | undefined): Sql[] {
  const [first, ...others] = keys;
  if (others.length === 0) return [after ? afterSql(layer, keys, after) : sql`true`];

  const nulls = sql`${first.value} is null`;
  let values = sql`${first.value} is not null`;
  if (after) {
    const [bound, ...bounds] = after;
    const rest = afterSql(layer, others, bounds);
    if (bound === null) return [sql`${nulls} and ${rest}`];
    values = sql`${beyondSql(first, bound, true)} and (${beyondSql(first, bound)} or ${rest})`;
  }
  const rings = ringsSql(layer, first, Math.max(0, Number(after?.[0]) || 0));
  return [...rings.map((ring) => sql`${ring} and ${values}`), nulls];
}
