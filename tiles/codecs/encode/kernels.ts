// The functions of assembly/index.ts.
import { loadWasm, type Wasm } from "../../../core/io/wasm.js";

interface Kernels {
  survey(pixels: number, count: number): number;
  indexColors(pixels: number, width: number, height: number, palette: number, rows: number): number;
  filterImage(
    pixels: number,
    width: number,
    height: number,
    channels: number,
    scratch: number,
    rows: number,
  ): void;
  repeatShare(rows: number, rowBytes: number, height: number, pixelBytes: number): number;
  deflateLiterals(from: number, length: number, to: number): number;
  adler32(from: number, length: number): number;

  setBackground(red: number, green: number, blue: number): void;
  tokenise(pixels: number, width: number, height: number, quantisers: number, tokens: number): number;
  writeHuffmanTables(to: number): number;
  writeScan(tokens: number, tokensEnd: number, to: number): number;
}

let wasm: Wasm<Kernels> | undefined;

export function encoderWasm(): Wasm<Kernels> {
  wasm ??= loadWasm<Kernels>("encode");
  return wasm;
}
