// Estimates the size of a pyramid by encoding a few sample tiles.

import { existsSync, statfsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { InputError } from "../../core/errors.js";
import type { TileAddress } from "../../core/geo/tile-address.js";
import { formatCount } from "../../core/text/counts.js";
import { encodeImage } from "../codecs/encode/encode.js";
import type { RasterSource } from "../raster/source.js";
import { MissingPixelsError } from "../sources/captured/missing.js";
import type { PyramidPlan } from "./plan.js";
import { warpTile } from "./renderer.js";
import { totalTiles } from "./run.js";

const SAMPLES = 32;
const SAMPLING_MS = 3000;
/** For a WMS whose images have not been downloaded. */
const TYPICAL_BYTES_PER_PIXEL = { png: 1.2, jpeg: 0.2, webp: 0.15 };
/** The estimate is rough, so a run is refused only if it needs this many times the free space. */
const MAX_SPACE_RATIO = 1.5;

export interface Estimate {
  tiles: number;
  bytes: number;
}

/** Follows the R2 low-discrepancy sequence, which spreads any number of points evenly over a square. */
function sampleTile({ coverage: { zoom, ranges } }: PyramidPlan, index: number): TileAddress {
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
      return TYPICAL_BYTES_PER_PIXEL[plan.encoding.format] * tileSize ** 2;
    throw error;
  }
}

export async function estimatePyramid(
  sources: readonly RasterSource[],
  plan: PyramidPlan,
): Promise<Estimate> {
  const tiles = totalTiles(plan);
  return { tiles, bytes: Math.round(tiles * (await meanTileBytes(sources, plan))) };
}

export async function requireDiskSpace(
  sources: readonly RasterSource[],
  plan: PyramidPlan,
  output: string,
): Promise<void> {
  let folder = resolve(output);
  while (!existsSync(folder)) folder = dirname(folder);
  const { bavail, bsize, blocks } = statfsSync(folder);
  const free = bavail * bsize;
  const uncompressed = totalTiles(plan) * 4 * plan.info.grid.tileSize ** 2;
  // Some network file systems report no size at all.
  if (blocks === 0 || uncompressed < free) return;
  const { tiles, bytes } = await estimatePyramid(sources, plan);
  if (bytes < MAX_SPACE_RATIO * free) return;
  const megabytes = (count: number): string => `${formatCount(count / 1e6)} MB`;
  throw new InputError(
    `${formatCount(tiles)} tiles would take about ${megabytes(bytes)}, and ${folder} has ${megabytes(free)} free. ` +
      "Free some space, give fewer zooms with -z, or use --tiledriver WEBP.",
  );
}
