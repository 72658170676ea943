// The functions of assembly/index.ts.
import { loadWasm, type Wasm } from "../../../core/io/wasm.js";

interface Kernels {
  channelTraits(pixels: number, count: number): number;
  indexColors(pixels: number, width: number, height: number, palette: number, rows: number): number;
  filterImage(
    pixels: number,
    width: number,
    height: number,
    channels: number,
    scratch: number,
    rows: number,
  ): void;
  repeatFraction(rows: number, rowBytes: number, height: number, pixelBytes: number): number;
  deflateLiterals(from: number, length: number, to: number): number;
  adler32(from: number, length: number): number;

  setBackground(red: number, green: number, blue: number): void;
  tokenize(pixels: number, width: number, height: number, quantizers: number, tokens: number): number;
  writeHuffmanTables(to: number): number;
  writeScan(tokens: number, tokensEnd: number, to: number): number;
}

let wasm: Wasm<Kernels> | undefined;

export function encoderWasm(): Wasm<Kernels> {
  wasm ??= loadWasm<Kernels>("encode");
  return wasm;
}
