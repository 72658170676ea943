// How large a pyramid will be, from a few tiles that are made and thrown away.
import { existsSync, statfsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { InputError } from "../../core/errors.js";
import { encodeImage } from "../codecs/encode/encode.js";
import { countTiles } from "../grid/coverage.js";
import type { Tile } from "../grid/grid.js";
import type { RasterSource } from "../raster/source.js";
import { MissingPixelsError } from "../sources/captured/missing.js";
import type { PyramidPlan } from "./plan.js";
import { warpTile } from "./renderer.js";

const SAMPLES = 32;
const SAMPLING_MS = 3000;
/** For a source whose pixels are not at hand. */
const USUAL_BYTES_PER_PIXEL = { png: 1.2, jpeg: 0.2, webp: 0.15 };
/** The estimate is rough, so only a clear excess is refused. */
const CLEAR_EXCESS = 1.5;

export interface Estimate {
  tiles: number;
  bytes: number;
}

/** The R2 sequence, which spreads any number of points evenly over a square. */
function sampleTile({ coverage: { zoom, ranges } }: PyramidPlan, index: number): Tile {
  const { minX, minY, maxX, maxY } = ranges[Math.floor(((index * 0.618034) % 1) * ranges.length)];
  const pick = (min: number, max: number, step: number): number =>
    min + Math.floor(((0.5 + index * step) % 1) * (max - min + 1));
  return { z: zoom, x: pick(minX, maxX, 0.754878), y: pick(minY, maxY, 0.56984) };
}

async function meanTileBytes(sources: readonly RasterSource[], plan: PyramidPlan): Promise<number> {
  const { tileSize } = plan.info.grid;
  const deadline = performance.now() + SAMPLING_MS;
  let [count, bytes] = [0, 0];
  try {
    for (; count === 0 || (count < SAMPLES && performance.now() < deadline); count++) {
      const pixels = await warpTile(sources, plan, sampleTile(plan, count));
      bytes += (await encodeImage(pixels, tileSize, tileSize, plan.encoding)).length;
    }
    return bytes / count;
  } catch (error) {
    if (error instanceof MissingPixelsError)
      return USUAL_BYTES_PER_PIXEL[plan.encoding.format] * tileSize ** 2;
    throw error;
  }
}

export async function estimatePyramid(
  sources: readonly RasterSource[],
  plan: PyramidPlan,
): Promise<Estimate> {
  const tiles = countTiles(plan.coverage, plan.info.minZoom, plan.info.maxZoom);
  return { tiles, bytes: Math.round(tiles * (await meanTileBytes(sources, plan))) };
}

export async function requireRoom(
  sources: readonly RasterSource[],
  plan: PyramidPlan,
  output: string,
): Promise<void> {
  let folder = resolve(output);
  while (!existsSync(folder)) folder = dirname(folder);
  const { bavail, bsize, blocks } = statfsSync(folder);
  const free = bavail * bsize;
  const { minZoom, maxZoom, grid } = plan.info;
  const uncompressed = countTiles(plan.coverage, minZoom, maxZoom) * 4 * grid.tileSize ** 2;
  // Some network file systems report no size at all.
  if (blocks === 0 || uncompressed < free) return;
  const { tiles, bytes } = await estimatePyramid(sources, plan);
  if (bytes < CLEAR_EXCESS * free) return;
  const megabytes = (count: number): string => `${Math.round(count / 1e6).toLocaleString("en")} MB`;
  throw new InputError(
    `${tiles.toLocaleString("en")} tiles would take about ${megabytes(bytes)}, and ${folder} has ${megabytes(free)} free. ` +
      "Free some space, give fewer zooms with -z, or use --tiledriver WEBP.",
  );
}
