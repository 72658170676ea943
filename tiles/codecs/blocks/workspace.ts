// One WebAssembly memory for each thread: first a cache of decoded blocks, then scratch space.
// Nothing in it may be relied on across an `await`, as other reads run then.
import { loadWasm, type Wasm } from "../../../core/io/wasm.js";

/** Kernels run past the end of a range by up to a Deflate match and a vector. */
const SLACK_BYTES = 320;
const MIN_CACHE_BYTES = 24 * 2 ** 20;

export type Decompress = (input: number, inputLength: number, output: number, capacity: number) => number;

type PredictedRows = [start: number, rowBytes: number, rows: number, sampleBytes: number, bands: number];
type PixelRows = [address: number, pixelStep: number, rowStep: number];

/** Documented in assembly/. */
export interface Kernels {
  inflate: Decompress;
  decodeLzw: Decompress;
  decodePackBits: Decompress;
  undoPredictor(...rows: PredictedRows): void;
  undoFloatPredictor(...rows: [...PredictedRows, spareRow: number]): void;
  swapBytes(start: number, length: number, sampleBytes: number): void;
  unpackBits(
    input: number,
    output: number,
    rowSamples: number,
    rows: number,
    bits: number,
    sampleBytes: number,
    isSigned: boolean,
  ): void;
  copyPixels(
    ...fromThenTo: [...PixelRows, ...PixelRows, length: number, width: number, height: number]
  ): void;
  expandToRgba(input: number, output: number, count: number, bands: number): void;
  lookUpBytes(input: number, output: number, count: number, table: number): void;
  clearValue(start: number, count: number, color: number): void;
  clearMasked(start: number, count: number, mask: number): void;
}

/** The addresses of one image's cached blocks, by block number. */
export type CachedBlocks = Map<number, number>;

interface Slot {
  owner: CachedBlocks;
  block: number;
  address: number;
}

function padded(length: number): number {
  return Math.ceil((length + SLACK_BYTES) / 64) * 64;
}

/** The cache is a ring buffer: blocks are decoded straight into it, over the oldest ones. */
export class Workspace {
  private readonly wasm: Wasm<Kernels> = loadWasm("blocks");
  readonly kernels = this.wasm.kernels;
  private cacheEnd = this.wasm.heapStart + MIN_CACHE_BYTES;
  private cacheHead = this.wasm.heapStart;
  private scratchHead = 0;
  /** The blocks of the previous pass round the ring, oldest last, and those of this pass, oldest first. */
  private earlierSlots: Slot[] = [];
  private slots: Slot[] = [];

  /** Frees all scratch space, and grows the cache to hold at least so many bytes. */
  begin(cacheBytes: number): void {
    this.cacheEnd = Math.max(this.cacheEnd, this.wasm.heapStart + padded(cacheBytes));
    this.scratchHead = this.cacheEnd;
    this.wasm.reserve(this.cacheEnd);
  }

  /** The address of new scratch space. Taking it may grow the memory, which detaches earlier views. */
  scratch(length: number): number {
    const address = this.scratchHead;
    this.scratchHead += padded(length);
    this.wasm.reserve(this.scratchHead);
    return address;
  }

  /** A copy of `bytes` in scratch space. */
  scratchCopy(bytes: Uint8Array): number {
    const address = this.scratch(bytes.length);
    this.view(address, bytes.length).set(bytes);
    return address;
  }

  view(address: number, length: number): Uint8Array {
    return this.wasm.reserve(0).subarray(address, address + length);
  }

  buffer(address: number, length: number): Buffer {
    return Buffer.from(this.wasm.reserve(0).buffer, address, length);
  }

  /** Caches the block that `decode` writes at the address it is given, and frees the scratch space it took. */
  cache(owner: CachedBlocks, block: number, length: number, decode: (address: number) => void): number {
    if (this.cacheHead + padded(length) > this.cacheEnd) {
      this.evictBelow(Infinity);
      [this.earlierSlots, this.slots] = [this.slots.reverse(), []];
      this.cacheHead = this.wasm.heapStart;
    }
    const address = this.cacheHead;
    this.evictBelow(address + padded(length));
    const scratchHead = this.scratchHead;
    decode(address);
    this.scratchHead = scratchHead;
    this.cacheHead += padded(length);
    this.slots.push({ owner, block, address });
    owner.set(block, address);
    return address;
  }

  private evictBelow(address: number): void {
    while ((this.earlierSlots.at(-1)?.address ?? Infinity) < address) {
      const { owner, block } = this.earlierSlots.pop() as Slot;
      owner.delete(block);
    }
  }
}

let shared: Workspace | undefined;

export function workspace(): Workspace {
  shared ??= new Workspace();
  return shared;
}
