// Maps the ids that PostGIS returns to a snapshot's rows.
import { inSlices, type Pause } from "../rows/slices.js";
import { type Snapshot, UnsupportedLayerError } from "./snapshot.js";

const SLOTS_PER_ROW = 1.5;
const ROWS_PER_SLICE = 2 ** 16;

/** A hash table with linear probing. A slot holds a row number plus one, so that 0 means empty. */
class IdIndex {
  private readonly slots: Uint32Array;

  constructor(private readonly ids: Float64Array) {
    this.slots = new Uint32Array(Math.ceil(ids.length * SLOTS_PER_ROW) + 1);
  }

  /** -1 for an id that the snapshot does not have. */
  rowOf(id: number): number {
    return this.slots[this.slotOf(id)] - 1;
  }

  add(row: number): void {
    const slot = this.slotOf(this.ids[row]);
    if (this.slots[slot] !== 0) throw new UnsupportedLayerError("its key is not unique");
    this.slots[slot] = row + 1;
  }

  private slotOf(id: number): number {
    const { slots, ids } = this;
    const hash = Math.imul(id ^ Math.imul(id / 2 ** 32, 0x85ebca6b), 0x9e3779b1) >>> 0;
    let slot = Math.floor((hash / 2 ** 32) * slots.length);
    while (slots[slot] !== 0 && ids[slots[slot] - 1] !== id) slot = slot + 1 === slots.length ? 0 : slot + 1;
    return slot;
  }
}

const indexes = new WeakMap<Snapshot, IdIndex>();

export async function idIndexOf(snapshot: Snapshot, pause: Pause): Promise<IdIndex> {
  const known = indexes.get(snapshot);
  if (known) return known;
  const index = new IdIndex(snapshot.ids);
  function addRows(start: number, end: number): void {
    for (let row = start; row < end; row++) index.add(row);
  }
  await inSlices(snapshot.ids.length, pause, addRows, ROWS_PER_SLICE);
  indexes.set(snapshot, index);
  return index;
}
