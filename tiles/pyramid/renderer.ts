// Makes the tiles of subtrees, depth first, so that each overview comes from pixels that are still in memory.

import { readFileSync } from "node:fs";
import { errorCode } from "../../core/errors.js";
import type { TileAddress } from "../../core/geo/tile-address.js";
import { writeWhole } from "../../core/io/write-whole.js";
import { encodeImage, encodeInPlace } from "../codecs/encode/encode.js";
import { type Coverage, coverageUnder } from "../grid/coverage.js";
import { childTiles, tileBounds } from "../grid/grid.js";
import type { RasterSource } from "../raster/source.js";
import { MissingPixelsError } from "../sources/captured/missing.js";
import { downsampleTile } from "../warp/downsample.js";
import { warp } from "../warp/warp.js";
import type { PyramidPlan } from "./plan.js";
import { donePath, type Run, runPath, type Subtree, sumTallies, type Tally } from "./run.js";
import { openSink } from "./sink.js";

export interface SubtreeResult extends Tally {
  /** False when source pixels were missing. Its other tiles are written, but the subtree stays pending. */
  isComplete: boolean;
}

export type Renderer = (subtree: Subtree) => Promise<SubtreeResult>;

export function warpTile(
  sources: readonly RasterSource[],
  plan: PyramidPlan,
  tile: TileAddress,
  into?: Uint8Array,
): Promise<Uint8Array> {
  const { grid } = plan.info;
  const { crs, tileSize } = grid;
  const target = { crs, bounds: tileBounds(grid, tile), width: tileSize, height: tileSize };
  return warp(sources, target, { resampling: plan.resampling, into });
}

function readDownsampled(run: Run, root: TileAddress): Buffer | undefined {
  try {
    return readFileSync(donePath(run, root));
  } catch (error) {
    if (errorCode(error) === "ENOENT") return undefined;
    throw error;
  }
}

function paste(downsampled: Uint8Array, quadrant: number, canvas: Buffer, side: number): void {
  const rowBytes = 2 * side;
  const start = (quadrant >> 1) * side * rowBytes + (quadrant & 1) * rowBytes;
  for (let row = 0; row < side / 2; row++) {
    canvas.set(downsampled.subarray(row * rowBytes, (row + 1) * rowBytes), start + 2 * row * rowBytes);
  }
}

/** It renders one subtree at a time. */
export function createRenderer(run: Run, sources: readonly RasterSource[]): Renderer {
  const { plan } = run;
  const { minZoom, maxZoom } = plan.info;
  const side = plan.info.grid.tileSize;
  /** One for each depth within a subtree. */
  const canvases: Buffer[] = [];
  const blank = Buffer.alloc(4 * side ** 2);
  let blankFile: Buffer | undefined;

  async function drawSource(tile: TileAddress, canvas: Buffer): Promise<boolean> {
    try {
      await warpTile(sources, plan, tile, canvas);
      return true;
    } catch (error) {
      if (error instanceof MissingPixelsError) return false;
      throw error;
    }
  }

  return async ({ tier, root }) => {
    const sink = openSink(run, root);
    const tally = sumTallies([]);

    /** Gives the tile at half size (empty when nothing needs it), or undefined when pixels were missing. */
    async function visit(tile: TileAddress, coverage: Coverage): Promise<Uint8Array | undefined> {
      if (tile.z > plan.tiers[tier].leafZoom) return readDownsampled(run, tile);
      canvases[tile.z - root.z] ??= Buffer.alloc(blank.length);
      const canvas = canvases[tile.z - root.z];
      const isDrawn = await (tile.z === maxZoom
        ? drawSource(tile, canvas)
        : drawChildren(tile, coverage, canvas));
      if (!isDrawn) return undefined;
      if (tile.z >= minZoom && sink.wants(tile)) await store(tile, canvas);
      return tile.z > minZoom ? downsampleTile(canvas, side, plan.resampling) : new Uint8Array();
    }

    async function drawChildren(tile: TileAddress, coverage: Coverage, canvas: Buffer): Promise<boolean> {
      let isComplete = true;
      for (const [quadrant, child] of childTiles(tile).entries()) {
        const part = coverageUnder(coverage, child);
        const downsampled = part.ranges.length > 0 ? await visit(child, part) : blank;
        if (downsampled) paste(downsampled, quadrant, canvas, side);
        else isComplete = false;
      }
      return isComplete;
    }

    async function store(tile: TileAddress, canvas: Buffer): Promise<void> {
      const isBlank = canvas.equals(blank);
      if (isBlank && plan.skipBlank) return;
      if (isBlank) blankFile ??= await encodeImage(canvas, side, side, plan.encoding);
      const encoded = isBlank ? blankFile : encodeInPlace(canvas, side, side, plan.encoding);
      const file = encoded ?? (await encodeImage(canvas, side, side, plan.encoding));
      sink.write(tile, file);
      tally.tiles++;
      tally.blanks += Number(isBlank);
      tally.bytes += file.length;
    }

    let downsampled: Uint8Array | undefined;
    try {
      downsampled = await visit(root, coverageUnder(plan.coverage, root));
    } finally {
      sink.close(downsampled !== undefined);
    }
    if (downsampled) writeWhole(donePath(run, root), downsampled, runPath(run, "tmp"));
    return { ...tally, isComplete: downsampled !== undefined };
  };
}
