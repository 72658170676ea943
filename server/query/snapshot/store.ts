// Decides when snapshots are built, patched and dropped.
import { errorMessage } from "../../../core/errors.js";
import type { Layer } from "../../catalogue/layers/layer.js";
import type { LayerQuerying } from "../postgis/counts.js";
import type { QueryHost } from "../rows/host.js";
import { MIB } from "./budget.js";
import { buildSnapshot } from "./build.js";
import { patchSnapshot } from "./patch.js";
import { type Snapshot, SnapshotRefusal, snapshotBytes } from "./snapshot.js";

/** Reading a layer this small takes less time than answering one view of it with SQL, so requests wait for it. */
const MAX_ROWS_WAITED_FOR = 20_000;
/** On the embedded engine the SQL would also take turns with the reading, and slow both. */
const MAX_EMBEDDED_ROWS_WAITED_FOR = 2_000_000;
/** A snapshot that nobody has used for this long gives way to another layer's. */
const IDLE_MS = 60_000;
const RETRY_AFTER_FAILURE_MS = 5000;
const MAX_REST_MS = 60_000;

interface Slot {
  /** See `generationOf`. */
  generation: string;
  snapshot?: Snapshot;
  bytes: number;
  usedAt: number;
  building?: Promise<void>;
  patching?: Promise<void>;
  /** Stops the slot's work when it is dropped. */
  controller: AbortController;
}

/** Keeps a layer that changes faster than it can be read from being read without end. */
interface Rest {
  until: number;
  /** Builds in a row that came to nothing. */
  wasted: number;
  warning?: string;
}

/** Within one generation a snapshot is either right or can be patched. */
function generationOf(layer: Layer): string {
  return layer.history?.lineage ?? layer.version;
}

export class SnapshotStore {
  private readonly slots = new Map<string, Slot>();
  private readonly rests = new Map<string, Rest>();
  private isClosed = false;

  constructor(
    private readonly host: QueryHost,
    private readonly budgetBytes: number,
  ) {}

  /** A snapshot with every change that this version of the layer has. Where there is none, one is begun. */
  async current(layer: Layer): Promise<Snapshot | undefined> {
    if (this.budgetBytes === 0 || !layer.key || this.isClosed) return undefined;
    if (this.slots.get(layer.id)?.generation !== generationOf(layer)) this.drop(layer.id);
    const known = this.slots.get(layer.id);
    const patched = known?.snapshot && (await this.catchUp(layer, known));
    if (patched) return patched;

    const slot = this.slots.get(layer.id) ?? this.begin(layer);
    if (slot?.generation !== generationOf(layer)) return undefined;
    slot.usedAt = performance.now();
    const { engine } = await this.host.database();
    if (layer.estimatedCount > (engine === "embedded" ? MAX_EMBEDDED_ROWS_WAITED_FOR : MAX_ROWS_WAITED_FOR)) {
      return undefined;
    }
    await slot.building;
    return this.catchUp(layer, slot);
  }

  /** Reads the large imported layers in turn, so that their first visitors need not wait for SQL. */
  async warmUp(): Promise<void> {
    for (const layer of await this.host.catalogue.list()) {
      if (!layer.history || layer.estimatedCount <= MAX_ROWS_WAITED_FOR) continue;
      if (this.budgetBytes > 0 && !this.slots.has(layer.id)) await this.begin(layer)?.building;
    }
  }

  has(layer: Layer): boolean {
    const slot = this.slots.get(layer.id);
    return slot?.snapshot !== undefined && slot.generation === generationOf(layer);
  }

  private drop(layerId: string): void {
    const slot = this.slots.get(layerId);
    if (!slot) return;
    slot.controller.abort();
    slot.snapshot = undefined;
    this.slots.delete(layerId);
  }

  close(): void {
    this.isClosed = true;
    for (const layerId of this.slots.keys()) this.drop(layerId);
  }

  /** Requests share a patch, and one that arrived too late for it waits for the next. */
  private async catchUp(layer: Layer, slot: Slot): Promise<Snapshot | undefined> {
    slot.usedAt = performance.now();
    while (slot.snapshot && slot.snapshot.revision < (layer.history?.revision ?? 0)) {
      slot.patching ??= this.patch(layer, slot, slot.snapshot).finally(() => {
        slot.patching = undefined;
      });
      await slot.patching;
    }
    return slot.snapshot;
  }

  private async querying(layer: Layer, slot: Slot): Promise<LayerQuerying> {
    return { database: await this.host.database(), layer, signal: slot.controller.signal };
  }

  private async patch(layer: Layer, slot: Slot, old: Snapshot): Promise<void> {
    try {
      const snapshot = await patchSnapshot(await this.querying(layer, slot), old);
      slot.controller.signal.throwIfAborted();
      if (!snapshot || snapshot.revision < (layer.history?.revision ?? 0)) return this.drop(layer.id);
      this.claim(slot, snapshotBytes(layer, snapshot.ids.length, snapshot.lookups));
      slot.snapshot = snapshot;
    } catch (error) {
      if (slot.controller.signal.aborted) return;
      this.host.log.warn(`The snapshot of ${layer.id} is dropped: ${errorMessage(error)}`);
      this.drop(layer.id);
    }
  }

  private begin(layer: Layer): Slot | undefined {
    const now = performance.now();
    if (this.isClosed || now < (this.rests.get(layer.id)?.until ?? 0)) return undefined;
    const slot: Slot = {
      generation: generationOf(layer),
      bytes: 0,
      usedAt: now,
      controller: new AbortController(),
    };
    this.slots.set(layer.id, slot);
    slot.building = this.build(layer, slot);
    return slot;
  }

  /** Nothing where the layer changed meanwhile in a way that cannot be patched. */
  private async readSound(layer: Layer, slot: Slot): Promise<Snapshot | undefined> {
    const { catalogue } = this.host;
    const present = new Set((await catalogue.list()).map(({ id }) => id));
    for (const layerId of this.slots.keys()) if (!present.has(layerId)) this.drop(layerId);

    const querying = await this.querying(layer, slot);
    const snapshot = await buildSnapshot(querying, (bytes) => this.claim(slot, bytes));
    if (layer.history) return patchSnapshot(querying, snapshot);
    return (await catalogue.find(layer.id))?.version === layer.version ? snapshot : undefined;
  }

  private async build(layer: Layer, slot: Slot): Promise<void> {
    const { log } = this.host;
    const { signal } = slot.controller;
    const startedAt = performance.now();
    const rest = this.rests.get(layer.id) ?? { until: 0, wasted: 0 };
    this.rests.set(layer.id, rest);
    let leastRestMs = 0;
    try {
      const snapshot = await this.readSound(layer, slot);
      if (snapshot && !signal.aborted) {
        slot.snapshot = snapshot;
        this.rests.delete(layer.id);
        const facts = { layer: layer.id, rows: snapshot.ids.length, bytes: slot.bytes };
        const level = facts.rows > MAX_ROWS_WAITED_FOR ? "info" : "debug";
        log[level]({ ...facts, ms: Math.round(performance.now() - startedAt) }, "snapshot ready");
        return;
      }
    } catch (error) {
      if (!signal.aborted) {
        const warning = `${layer.id} has no snapshot, so filtering it is slower: ${errorMessage(error)}`;
        if (warning !== rest.warning) log.warn(warning);
        rest.warning = warning;
        leastRestMs = error instanceof SnapshotRefusal ? MAX_REST_MS : RETRY_AFTER_FAILURE_MS;
      }
    }
    if (!signal.aborted) this.drop(layer.id);
    const now = performance.now();
    rest.until = now + Math.max(leastRestMs, Math.min(MAX_REST_MS, (now - startedAt) * 2 ** rest.wasted++));
  }

  private claim(slot: Slot, bytes: number): void {
    const others = [...this.slots].filter(([, other]) => other !== slot);
    const idleSince = performance.now() - IDLE_MS;
    let excess = others.reduce((sum, [, other]) => sum + other.bytes, bytes) - this.budgetBytes;
    const idle = others.filter(([, other]) => other.usedAt < idleSince);
    if (idle.reduce((sum, [, other]) => sum + other.bytes, 0) < excess) {
      const budget = Math.floor(this.budgetBytes / MIB);
      throw new SnapshotRefusal(
        `it does not fit in the ${budget} MiB for snapshots. Raise MAPSIFT_SNAPSHOT_MIB.`,
      );
    }
    for (const [layerId, other] of idle.sort(([, a], [, b]) => a.usedAt - b.usedAt)) {
      if (excess <= 0) break;
      excess -= other.bytes;
      this.drop(layerId);
    }
    slot.bytes = bytes;
  }
}
