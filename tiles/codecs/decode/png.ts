// Decodes the usual PNG of a tile: small, 8-bit RGB, RGBA or palette, and not interlaced. Most of the time of a
// WMS map goes here, and this takes half of sharp's.

import { loadWasm, type Wasm } from "../../../core/io/wasm.js";
import { workspace } from "../blocks/workspace.js";

const SIGNATURE_AND_HEADER = Buffer.from("\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "latin1");
const HEADER_END = 33;
const CHUNK_OVERHEAD = 12;
const CHANNELS_BY_COLOR_TYPE: Record<number, number | undefined> = { 2: 3, 3: 1, 6: 4 };
const PALETTE_BYTES = 1024;
const MAX_PIXELS = 2 ** 20;

/** Documented in assembly/. */
interface Kernels {
  unfilter(input: number, width: number, height: number, channels: number, output: number): number;
  applyPalette(start: number, count: number, table: number): void;
  clearTransparent(start: number, count: number): void;
}

let wasm: Wasm<Kernels> | undefined;

interface Chunks {
  data: Buffer[];
  colors?: Buffer;
  alphas?: Buffer;
}

function readChunks(png: Buffer): Chunks {
  const chunks: Chunks = { data: [] };
  for (let at = HEADER_END; at + CHUNK_OVERHEAD <= png.length; at += CHUNK_OVERHEAD + png.readUInt32BE(at)) {
    const type = png.toString("latin1", at + 4, at + 8);
    const content = png.subarray(at + 8, at + 8 + png.readUInt32BE(at));
    if (type === "IDAT") chunks.data.push(content);
    else if (type === "PLTE") chunks.colors = content;
    else if (type === "tRNS") chunks.alphas = content;
  }
  return chunks;
}

function writePalette(table: Uint8Array, { colors, alphas }: Chunks): void {
  for (let index = 0; index < 256; index++) {
    for (let channel = 0; channel < 3; channel++)
      table[4 * index + channel] = colors?.[3 * index + channel] ?? 0;
    table[4 * index + 3] = alphas?.[index] ?? 255;
  }
}

/** The view lasts until the workspace is next used. */
function inflate(compressed: Buffer, length: number): Uint8Array | undefined {
  const space = workspace();
  space.begin(0);
  const input = space.scratchCopy(compressed);
  const output = space.scratch(length);
  const written = space.kernels.inflate(input, compressed.length, output, length);
  return written === length ? space.view(output, length) : undefined;
}

/**
 * RGBA in which a fully transparent pixel is all zeros, in `spare` if that has the right size. Gives undefined
 * for any other image, or a damaged one.
 */
export function decodePlainPng(png: Buffer, spare?: Buffer): Buffer | undefined {
  if (png.length < HEADER_END || !SIGNATURE_AND_HEADER.equals(png.subarray(0, 16))) return undefined;
  const [width, height] = [png.readUInt32BE(16), png.readUInt32BE(20)];
  const [bits, colorType, , , interlace] = png.subarray(24);
  const channels = CHANNELS_BY_COLOR_TYPE[colorType];
  const pixels = width * height;
  if (!channels || bits !== 8 || interlace !== 0 || pixels === 0 || pixels > MAX_PIXELS) return undefined;
  const chunks = readChunks(png);
  if (channels === 1 ? !chunks.colors : chunks.alphas) return undefined;
  const compressed = chunks.data.length === 1 ? chunks.data[0] : Buffer.concat(chunks.data);
  const rows = inflate(compressed, height + pixels * channels);
  if (!rows) return undefined;

  wasm ??= loadWasm<Kernels>("decode");
  const output = wasm.heapStart + PALETTE_BYTES + 4 * width;
  const input = output + 4 * pixels;
  // Every pixel is read as four bytes, the last one too.
  const memory = wasm.reserve(input + rows.length + 3);
  memory.fill(0, wasm.heapStart, output).set(rows, input);
  if (!wasm.kernels.unfilter(input, width, height, channels, output)) return undefined;
  if (channels === 1) {
    writePalette(memory.subarray(wasm.heapStart), chunks);
    wasm.kernels.applyPalette(output, pixels, wasm.heapStart);
  }
  if (channels === 4 || chunks.alphas) wasm.kernels.clearTransparent(output, pixels);
  const rgba = spare?.length === 4 * pixels ? spare : Buffer.allocUnsafeSlow(4 * pixels);
  rgba.set(memory.subarray(output, input));
  return rgba;
}
