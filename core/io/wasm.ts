// Loads the kernels that the build compiles from the assembly/ folders.
import { readFileSync } from "node:fs";
import { builtPath } from "./built-path.js";

interface Memory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): number;
}

/** TypeScript declares this global only for browsers. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: { memory: Memory } };
};

const PAGE_BYTES = 65536;
const compiled = new Map<string, object>();

export interface Wasm<Kernels> {
  readonly kernels: Kernels;
  /** The first address after the module's own data, a multiple of 64. */
  readonly heapStart: number;
  /** All of the memory, grown to hold `endAddress` bytes. Growing empties every earlier view. */
  reserve(endAddress: number): Uint8Array;
}

/** A new instance, with its own memory, of FOLDER/assembly/index.ts. `name` is that FOLDER. */
export function loadWasm<Kernels>(name: string): Wasm<Kernels> {
  const module =
    compiled.get(name) ?? new WebAssembly.Module(readFileSync(builtPath("wasm", `${name}.wasm`)));
  compiled.set(name, module);
  const { exports } = new WebAssembly.Instance(module);
  const { memory } = exports;
  let bytes = new Uint8Array(memory.buffer);
  return {
    kernels: exports as Kernels,
    heapStart: Math.max(bytes.length, 64),
    reserve(endAddress) {
      if (endAddress <= bytes.length) return bytes;
      memory.grow(Math.ceil((endAddress - bytes.length) / PAGE_BYTES));
      bytes = new Uint8Array(memory.buffer);
      return bytes;
    },
  };
}
