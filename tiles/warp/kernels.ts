// The functions of assembly/index.ts, and the layout of their memory.
import { loadWasm, type Wasm } from "../../core/io/wasm.js";

export const Kernel = { nearest: 0, opaque: 1, softEdges: 2, hardEdges: 3, rank: 4 } as const;
export const Alpha = { transparent: 1, translucent: 2, opaque: 4 } as const;

type Edges = [left: number, top: number, right: number, bottom: number];
type Size = [width: number, height: number];
type WeightTable = [address: number, taps: number, radius: number];

interface Kernels {
  setWindow(address: number, stride: number, ...image: Edges): void;
  setWeights(...acrossThenDown: [...WeightTable, ...WeightTable]): void;
  setRank(quantile: number, radiusX: number, radiusY: number): void;
  drawPatch(kernel: number, out: number, stride: number, ...sizeThenCorners: [...Size, ...number[]]): void;
  repeatEdges(address: number, width: number, height: number, ...image: Edges): void;
  alphaKinds(address: number, count: number): number;
  composite(below: number, above: number, count: number): void;
  averageBoxes(from: number, to: number, toStride: number, ...imageThenBox: [...Size, ...Size]): void;
  downsample(from: number, side: number, to: number): void;
}

/** A target is drawn in blocks of at most this many pixels a side. */
export const BLOCK_SIDE = 512;
const BLOCK_BYTES = 4 * BLOCK_SIDE ** 2;
const TABLE_BYTES = 32768;

export interface Workspace extends Wasm<Kernels> {
  readonly acrossTable: number;
  readonly downTable: number;
  readonly canvas: number;
  /** A further source is drawn here, then laid over the canvas. */
  readonly overlay: number;
  /** The memory from here on holds source pixels. */
  readonly window: number;
}

export function createWorkspace(): Workspace {
  const wasm = loadWasm<Kernels>("warp");
  const acrossTable = wasm.heapStart;
  const downTable = acrossTable + TABLE_BYTES;
  const canvas = downTable + TABLE_BYTES;
  const overlay = canvas + BLOCK_BYTES;
  return { ...wasm, acrossTable, downTable, canvas, overlay, window: overlay + BLOCK_BYTES };
}
