// A lossless PNG encoder for tiles. libpng spends most of its time on a photograph searching for repeats that
// are not there, so this one searches only where a sample shows some. Drawn maps get a palette where one fits.
import { crc32, deflateSync } from "node:zlib";
import { encoderWasm } from "./kernels.js";

const SIGNATURE = [0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a];
const HAS_ALPHA = 1;
const HAS_COLOR = 2;
/** By number of channels. */
const COLOR_TYPES = [Number.NaN, 0, 4, 2, 6];
const INDEXED_COLOR = 3;
/** Below this size the fast coder's Huffman table is too large a part of the file, and zlib takes no time. */
const SMALL_BYTES = 2048;
/** Rows that the fast coder shrinks to this fraction are mostly flat colour, which zlib gets through quickly. */
const FLAT_FRACTION = 0.16;
/** The kernels work on whole vectors, and so reach past the end of what they are given. */
const SLACK_BYTES = 128;
/** Room for everything in the file but the coded rows. */
const OVERHEAD_BYTES = 2048;

/** Adds the length, type and CRC to the data from `start + 8` to `end`, and gives where the next chunk starts. */
function closeChunk(memory: Buffer, type: string, start: number, end: number): number {
  memory.writeUInt32BE(end - start - 8, start);
  memory.write(type, start + 4, "latin1");
  return memory.writeUInt32BE(crc32(memory.subarray(start + 4, end)), end);
}

function writeChunk(memory: Buffer, type: string, start: number, data: ArrayLike<number>): number {
  memory.set(data, start + 8);
  return closeChunk(memory, type, start, start + 8 + data.length);
}

function writeHeader(memory: Buffer, at: number, width: number, height: number, colorType: number): number {
  memory.set(SIGNATURE, at);
  const chunk = at + SIGNATURE.length;
  memory.writeUInt32BE(width, chunk + 8);
  memory.writeUInt32BE(height, chunk + 12);
  memory.set([8, colorType, 0, 0, 0], chunk + 16);
  return closeChunk(memory, "IHDR", chunk, chunk + 21);
}

function writePalette(memory: Buffer, start: number, rgba: Uint8Array, hasAlpha: boolean): number {
  const colors = rgba.filter((_, index) => index % 4 !== 3);
  const alphas = rgba.filter((_, index) => index % 4 === 3);
  const end = writeChunk(memory, "PLTE", start, colors);
  return hasAlpha ? writeChunk(memory, "tRNS", end, alphas) : end;
}

/**
 * How hard zlib should try to beat the fast coder, if at all. Its time grows with the size of its output, so
 * a noisy image has to promise more repeats than a flat one. The thresholds are from measurements on tiles.
 */
function zlibLevel(rawBytes: number, codedBytes: number, repeatFraction: number): number | undefined {
  if (codedBytes < SMALL_BYTES) return 5;
  if (codedBytes < FLAT_FRACTION * rawBytes) return repeatFraction >= 0.02 ? 5 : undefined;
  if (repeatFraction >= 0.5) return 3;
  return repeatFraction >= 0.2 ? 1 : undefined;
}

/** The file lies in the kernels' memory, and is valid until the next image is encoded. */
export function encodePng(rgba: Uint8Array, width: number, height: number): Buffer {
  const { kernels, heapStart: palette, reserve } = encoderWasm();
  const maxRowBytes = height * (4 * width + 1) + SLACK_BYTES;
  const scratch = palette + 4 * 256;
  const rows = scratch + 8 * width + SLACK_BYTES;
  const pixels = 64 * Math.ceil((rows + maxRowBytes) / 64);
  const memory = Buffer.from(reserve(pixels + 2 * maxRowBytes + OVERHEAD_BYTES).buffer);
  memory.set(rgba, pixels);
  memory.fill(rgba.subarray(-4), pixels + rgba.length, pixels + rgba.length + 12);

  const traits = kernels.channelTraits(pixels, width * height);
  const hasAlpha = (traits & HAS_ALPHA) !== 0;
  const hasColor = (traits & HAS_COLOR) !== 0;
  const colors = hasColor ? kernels.indexColors(pixels, width, height, palette, rows) : 0;
  const channels = colors > 0 ? 1 : (hasColor ? 3 : 1) + Number(hasAlpha);
  if (colors === 0) kernels.filterImage(pixels, width, height, channels, scratch, rows);

  // The file takes the place of the pixels, which are no longer needed.
  let at = writeHeader(memory, pixels, width, height, colors > 0 ? INDEXED_COLOR : COLOR_TYPES[channels]);
  if (colors > 0) at = writePalette(memory, at, memory.subarray(palette, palette + 4 * colors), hasAlpha);
  const rowBytes = width * channels + 1;
  const length = height * rowBytes;
  const stream = at + 8;
  let end = memory.writeInt32BE(kernels.adler32(rows, length), kernels.deflateLiterals(rows, length, stream));
  const level = zlibLevel(length, end - stream, kernels.repeatFraction(rows, rowBytes, height, channels));
  const searched = level && deflateSync(memory.subarray(rows, rows + length), { level });
  if (searched && searched.length < end - stream) end = stream + searched.copy(memory, stream);
  at = closeChunk(memory, "IDAT", at, end);
  return memory.subarray(pixels, writeChunk(memory, "IEND", at, []));
}
