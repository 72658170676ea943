// Decodes the PNGs that tiles mostly are: small, 8-bit RGB or RGBA, and not interlaced. Most of the time of a
// WMS map goes here, and this takes half of sharp's.
import { workspace } from "../sources/workspace.js";
import { loadWasm, type Wasm } from "../wasm.js";

const SIGNATURE_AND_HEADER = Buffer.from("\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "latin1");
const HEADER_END = 33;
const CHUNK_OVERHEAD = 12;
const CHANNELS_BY_COLOUR_TYPE: Record<number, number | undefined> = { 2: 3, 6: 4 };
const MAX_PIXELS = 2 ** 20;

/** Documented in assembly/. */
interface Kernels {
  unfilter(input: number, width: number, height: number, channels: number, output: number): number;
  clearTransparent(start: number, count: number): void;
}

let wasm: Wasm<Kernels> | undefined;

/** Nothing where a colour is marked as transparent. */
function compressedData(png: Buffer): Buffer | undefined {
  const parts: Buffer[] = [];
  for (let at = HEADER_END; at + CHUNK_OVERHEAD <= png.length; at += CHUNK_OVERHEAD + png.readUInt32BE(at)) {
    const type = png.toString("latin1", at + 4, at + 8);
    if (type === "tRNS") return undefined;
    if (type === "IDAT") parts.push(png.subarray(at + 8, at + 8 + png.readUInt32BE(at)));
  }
  return parts.length === 1 ? parts[0] : Buffer.concat(parts);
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

/** RGBA in which a fully transparent pixel is all zeros. Nothing for any other image, or a damaged one. */
export function decodePlainPng(png: Buffer): Buffer | undefined {
  if (png.length < HEADER_END || !SIGNATURE_AND_HEADER.equals(png.subarray(0, 16))) return undefined;
  const [width, height] = [png.readUInt32BE(16), png.readUInt32BE(20)];
  const [bits, colourType, , , interlace] = png.subarray(24);
  const channels = CHANNELS_BY_COLOUR_TYPE[colourType];
  const pixels = width * height;
  if (!channels || bits !== 8 || interlace !== 0 || pixels === 0 || pixels > MAX_PIXELS) return undefined;
  const compressed = compressedData(png);
  const rows = compressed && inflate(compressed, height + pixels * channels);
  if (!rows) return undefined;

  wasm ??= loadWasm<Kernels>("decode");
  const output = wasm.heapStart + 4 * width;
  const input = output + 4 * pixels;
  // The last pixel of three channels is read as four.
  const memory = wasm.reserve(input + rows.length + 1);
  memory.fill(0, wasm.heapStart, output).set(rows, input);
  if (!wasm.kernels.unfilter(input, width, height, channels, output)) return undefined;
  if (channels === 4) wasm.kernels.clearTransparent(output, pixels);
  return Buffer.from(memory.slice(output, input).buffer);
}
