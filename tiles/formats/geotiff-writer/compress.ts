import { promisify } from "node:util";
import { deflate } from "node:zlib";
import { loadWasm, type Wasm } from "../../../core/io/wasm.js";
import { sampleBytes } from "../../raster/sample-types.js";
import { type GeoTiffLayout, predictorOf, TILE_SIDE } from "./layout.js";

/** Higher levels take twice the time for a few percent. */
const DEFLATE_LEVEL = 4;
const SLACK_BYTES = 64;

/** Documented in assembly/. `size` is the bytes of one sample. */
interface Kernels {
  predict(input: number, output: number, rowBytes: number, rows: number, size: number, bands: number): void;
  splitBytes(input: number, output: number, rowBytes: number, rows: number, size: number): void;
  encodeLzw(input: number, length: number, output: number): number;
}

const deflateAsync = promisify(deflate);
let wasm: Wasm<Kernels> | undefined;

/** Deflate runs on Node's thread pool, beside the work on the next tile. */
export async function compressTile(
  layout: GeoTiffLayout,
  tile: Uint8Array,
  predictor = predictorOf(layout),
): Promise<Uint8Array> {
  if (layout.compression === "none") return tile;
  wasm ??= loadWasm("geotiff-writer");
  const { kernels, heapStart: first } = wasm;
  const [second, third] = [1, 2].map((index) => first + index * (tile.length + SLACK_BYTES));
  const memory = wasm.reserve(third + 2 * tile.length + SLACK_BYTES);
  const rowBytes = tile.length / TILE_SIDE;
  const [size, bands] = [sampleBytes(layout.sampleType), layout.bands.length];

  memory.set(tile, predictor === 2 ? second : first);
  if (predictor === 3) kernels.splitBytes(first, second, rowBytes, TILE_SIDE, size);
  if (predictor > 1) kernels.predict(second, first, rowBytes, TILE_SIDE, predictor === 3 ? 1 : size, bands);
  if (layout.compression === "lzw")
    return memory.slice(third, third + kernels.encodeLzw(first, tile.length, third));
  // One chunk for all the output saves a trip to the main thread for every 16 KiB.
  return deflateAsync(memory.slice(first, first + tile.length), {
    level: DEFLATE_LEVEL,
    chunkSize: tile.length + 1024,
  });
}

/** A mask is stored as one bit for each pixel. */
export function compressMask(layout: GeoTiffLayout, mask: Uint8Array): Promise<Uint8Array> {
  const bits = new Uint8Array(mask.length / 8);
  if (!mask.includes(0)) bits.fill(255);
  else
    for (let pixel = 0; pixel < mask.length; pixel++)
      if (mask[pixel]) bits[pixel >> 3] |= 0x80 >> (pixel & 7);
  return compressTile(layout, bits, 1);
}
