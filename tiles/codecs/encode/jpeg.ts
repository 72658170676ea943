// A baseline JPEG encoder: YCbCr 4:2:0, with Huffman tables made for each image. On a tile, sharp takes several
// times as long, most of it in setting up its pipeline.
import { encoderWasm } from "./kernels.js";

/** The example tables of ITU-T T.81, annex K, row by row. They stand for quality 50. */
const LUMA_STEPS = [
  [16, 11, 10, 16, 24, 40, 51, 61],
  [12, 12, 14, 19, 26, 58, 60, 55],
  [14, 13, 16, 24, 40, 57, 69, 56],
  [14, 17, 22, 29, 51, 87, 80, 62],
  [18, 22, 37, 56, 68, 109, 103, 77],
  [24, 35, 55, 64, 81, 104, 113, 92],
  [49, 64, 78, 87, 103, 121, 120, 101],
  [72, 92, 95, 98, 112, 100, 103, 99],
];
const CHROMA_STEPS = [
  [17, 18, 24, 47],
  [18, 21, 26, 66],
  [24, 26, 56],
  [47, 66],
];
/** Every step that the chroma table leaves out. */
const COARSEST_CHROMA = 99;

const START_OF_IMAGE = [0xff, 0xd8];
const END_OF_IMAGE = [0xff, 0xd9];
const JFIF = segment(0xe0, [...Buffer.from("JFIF\0"), 1, 1, 0, 0, 1, 0, 1, 0, 0]);
const START_OF_SCAN = segment(0xda, [3, 1, 0x00, 2, 0x11, 3, 0x11, 0, 63, 0]);
const QUANTIZER_BYTES = 2 * 64 * 4;
/** Room for everything in the file but the scan. */
const OVERHEAD_BYTES = 2048;

interface Quantization {
  quality: number;
  segment: number[];
  /** For the kernel: by component, column and row, what to multiply its unscaled coefficient by. */
  factors: Float32Array;
}

let latest: Quantization | undefined;

function segment(marker: number, body: number[]): number[] {
  return [0xff, marker, (body.length + 2) >> 8, (body.length + 2) & 255, ...body];
}

/** JPEG's zigzag order of the 64 coefficients. */
function zigzag(): [row: number, column: number][] {
  const cells = Array.from({ length: 64 }, (_, index): [number, number] => [index >> 3, index & 7]);
  const rank = ([row, column]: [number, number]): number =>
    8 * (row + column) + ((row + column) % 2 ? row : column);
  return cells.sort((a, b) => rank(a) - rank(b));
}

/** Quality means what it does in libjpeg. */
function quantization(quality: number): Quantization {
  const percent = quality < 50 ? Math.floor(5000 / quality) : 200 - 2 * quality;
  // The fast DCT of Arai, Agui and Nakajima leaves each frequency scaled by this.
  const gain = (frequency: number): number =>
    frequency === 0 ? 1 : Math.SQRT2 * Math.cos((frequency * Math.PI) / 16);
  const factors = new Float32Array(2 * 64);
  const body = [LUMA_STEPS, CHROMA_STEPS].flatMap((table, component) => [
    component,
    ...zigzag().map(([row, column]) => {
      const base = table[row]?.[column] ?? COARSEST_CHROMA;
      const step = Math.min(255, Math.max(1, Math.round((base * percent) / 100)));
      factors[64 * component + 8 * column + row] = 1 / (8 * step * gain(row) * gain(column));
      return step;
    }),
  ]);
  return { quality, segment: segment(0xdb, body), factors };
}

/** The file lies in the kernels' memory, and is valid until the next image is encoded. */
export function encodeJpeg(
  rgba: Uint8Array,
  width: number,
  height: number,
  quality: number,
  background: [number, number, number],
): Buffer {
  const { kernels, heapStart: quantizers, reserve } = encoderWasm();
  if (latest?.quality !== quality) latest = quantization(quality);
  const pixels = quantizers + QUANTIZER_BYTES;
  const tokens = pixels + rgba.length;
  const maxTokens = 6 * 64 * Math.ceil(width / 16) * Math.ceil(height / 16);
  const input = reserve(tokens + 4 * maxTokens);
  input.set(new Uint8Array(latest.factors.buffer), quantizers);
  input.set(rgba, pixels);
  kernels.setBackground(...background);
  const file = kernels.tokenize(pixels, width, height, quantizers, tokens);

  // A token takes under four bytes, and stuffing can double that.
  const memory = reserve(file + 2 * (file - tokens) + OVERHEAD_BYTES);
  const append = (at: number, bytes: number[]): number => {
    memory.set(bytes, at);
    return at + bytes.length;
  };
  const size = [height >> 8, height & 255, width >> 8, width & 255];
  const frame = segment(0xc0, [8, ...size, 3, 1, 0x22, 0, 2, 0x11, 1, 3, 0x11, 1]);
  const tables = append(file, [...START_OF_IMAGE, ...JFIF, ...latest.segment, ...frame]);
  const scan = append(kernels.writeHuffmanTables(tables), START_OF_SCAN);
  const end = append(kernels.writeScan(tokens, file, scan), END_OF_IMAGE);
  return Buffer.from(memory.buffer, file, end - file);
}
