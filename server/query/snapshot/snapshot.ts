// A layer's rows as typed arrays, sorted along the Z-order curve so that every tile and cell is one run of rows.
import type { Field, Layer } from "../../catalogue/layers/layer.js";
import { readsAsNumber } from "../rows/field-values.js";
import { canHaveFacet } from "../rows/statistics.js";
import type { OrderStatistics } from "./order-statistics.js";
import type { Dictionary, TextHeap } from "./texts.js";

export type RowArray = Float64Array | Uint32Array | Uint16Array;

/** Every array has one entry for each row. The maps go by field name. */
export interface Rows {
  /** On the curve. Rows with no point come last. */
  places: Float64Array;
  /** In world units. */
  xs: Uint32Array;
  ys: Uint32Array;
  /** The key where that is an integer, and otherwise a hash of it. */
  ids: Float64Array;
  /** A null is NaN. PostgreSQL's own NaN is infinity here, since it compares as the greatest of numbers. */
  numbers: Map<string, Float64Array>;
  /** The bin of each number, for the fields that a request has needed it of. */
  bins: Map<string, Uint16Array>;
  /** Into the field's dictionary. */
  codes: Map<string, Uint16Array>;
  /** Into the heap, for the title and for a key that is no integer. These go by column. */
  texts: Map<string, Uint32Array>;
}

/** What rows refer to. It only grows, so a snapshot shares it with the ones patched from it. */
export interface Lookups {
  dictionaries: Map<string, Dictionary>;
  heap: TextHeap;
  /** Fields with a value that has more digits than a double. */
  inexact: Set<string>;
}

/** Its rows never change: an edit makes a new snapshot. */
export interface Snapshot extends Rows {
  /** Tells it from every other snapshot in this process, which may have the same rows in another order. */
  serial: number;
  layer: Layer;
  /** The last logged change that it holds. */
  revision: number;
  /** How many rows were patched since the table was read whole. */
  patchedRows: number;
  lookups: Lookups;
  /** For each of `numbers`. */
  orders: Map<string, OrderStatistics>;
  /** What each of `bins` was made with. */
  thresholds: Map<string, readonly number[]>;
}

/** The layer is of a kind or size that no snapshot can hold. The message goes to the log. */
export class SnapshotRefusal extends Error {
  override name = "SnapshotRefusal";
}

let lastSerial = 0;

export function nextSerial(): number {
  return ++lastSerial;
}

/** PostGIS answers for the other fields, which the page never asks about. */
export function heldFields(layer: Layer): Field[] {
  return layer.fields.filter((field) => canHaveFacet(field) && !field.axis);
}

export function heldTitle(layer: Layer): Field | undefined {
  const title = layer.fields.find((field) => field.name === layer.titleField);
  return title && layer.geometry.kind === "point" && !readsAsNumber(title) ? title : undefined;
}

/** Includes the bins, the order statistics and the index of ids, which are made when first needed. */
export function snapshotBytes(layer: Layer, rows: number, lookups?: Lookups): number {
  const fields = heldFields(layer).reduce((sum, field) => sum + (readsAsNumber(field) ? 11 : 2), 0);
  const texts = (heldTitle(layer) ? 4 : 0) + (layer.key?.integer ? 0 : 4);
  const dictionaries = [...(lookups?.dictionaries.values() ?? [])];
  const shared = dictionaries.reduce((sum, { bytes }) => sum + bytes, lookups?.heap.bytes ?? 0);
  return rows * (24 + 6 + fields + texts) + shared;
}

export function arrayLike<Values extends RowArray>(model: Values, length: number): Values {
  return new (model.constructor as new (length: number) => Values)(length);
}

/** Makes each array of the result from that same array of every part. One that some part lacks is left out. */
export async function combineRows(
  parts: readonly Rows[],
  combine: <Values extends RowArray>(arrays: Values[]) => Promise<Values>,
): Promise<Rows> {
  async function combineMaps<Values extends RowArray>(
    maps: Map<string, Values>[],
  ): Promise<Map<string, Values>> {
    const combined = new Map<string, Values>();
    for (const name of [...maps[0].keys()]) {
      const arrays = maps.flatMap((map) => {
        const values = map.get(name);
        return values ? [values] : [];
      });
      if (arrays.length === maps.length) combined.set(name, await combine(arrays));
    }
    return combined;
  }

  return {
    places: await combine(parts.map((part) => part.places)),
    xs: await combine(parts.map((part) => part.xs)),
    ys: await combine(parts.map((part) => part.ys)),
    ids: await combine(parts.map((part) => part.ids)),
    numbers: await combineMaps(parts.map((part) => part.numbers)),
    bins: await combineMaps(parts.map((part) => part.bins)),
    codes: await combineMaps(parts.map((part) => part.codes)),
    texts: await combineMaps(parts.map((part) => part.texts)),
  };
}
