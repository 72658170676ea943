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
import { openSink, type Sink } from "./sink.js";

export interface SubtreeResult extends Tally {
  /** False when source pixels were missing. Its other tiles are written, but the subtree stays pending. */
  isComplete: boolean;
}

interface Traversal {
  subtree: Subtree;
  sink: Sink;
  tally: Tally;
}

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

/** Renders one subtree at a time. */
export class Renderer {
  private readonly side: number;
  /** One for each depth within a subtree. */
  private readonly canvases: Buffer[] = [];
  private readonly blank: Buffer;
  private blankFile?: Buffer;

  constructor(
    private readonly run: Run,
    private readonly sources: readonly RasterSource[],
  ) {
    this.side = run.plan.info.grid.tileSize;
    this.blank = Buffer.alloc(4 * this.side ** 2);
  }

  async render(subtree: Subtree): Promise<SubtreeResult> {
    const { run } = this;
    const traversal = { subtree, sink: openSink(run, subtree.root), tally: sumTallies([]) };
    let downsampled: Uint8Array | undefined;
    try {
      downsampled = await this.visit(traversal, subtree.root, coverageUnder(run.plan.coverage, subtree.root));
    } finally {
      traversal.sink.close(downsampled !== undefined);
    }
    if (downsampled) writeWhole(donePath(run, subtree.root), downsampled, runPath(run, "tmp"));
    return { ...traversal.tally, isComplete: downsampled !== undefined };
  }

  /** Gives the tile at half size (empty when nothing needs it), or undefined when pixels were missing. */
  private async visit(
    traversal: Traversal,
    tile: TileAddress,
    coverage: Coverage,
  ): Promise<Uint8Array | undefined> {
    const { plan } = this.run;
    const { minZoom, maxZoom } = plan.info;
    if (tile.z > plan.tiers[traversal.subtree.tier].leafZoom) return this.readDownsampled(tile);

    const depth = tile.z - traversal.subtree.root.z;
    this.canvases[depth] ??= Buffer.alloc(this.blank.length);
    const canvas = this.canvases[depth];
    const isDrawn = await (tile.z === maxZoom
      ? this.drawSource(tile, canvas)
      : this.drawChildren(traversal, tile, coverage, canvas));
    if (!isDrawn) return undefined;
    if (tile.z >= minZoom && traversal.sink.wants(tile)) await this.store(traversal, tile, canvas);
    return tile.z > minZoom ? downsampleTile(canvas, this.side, plan.resampling) : new Uint8Array();
  }

  private readDownsampled(root: TileAddress): Buffer | undefined {
    try {
      return readFileSync(donePath(this.run, root));
    } catch (error) {
      if (errorCode(error) === "ENOENT") return undefined;
      throw error;
    }
  }

  private async drawSource(tile: TileAddress, canvas: Buffer): Promise<boolean> {
    try {
      await warpTile(this.sources, this.run.plan, tile, canvas);
      return true;
    } catch (error) {
      if (error instanceof MissingPixelsError) return false;
      throw error;
    }
  }

  private async drawChildren(
    traversal: Traversal,
    tile: TileAddress,
    coverage: Coverage,
    canvas: Buffer,
  ): Promise<boolean> {
    let isComplete = true;
    for (const [quadrant, child] of childTiles(tile).entries()) {
      const part = coverageUnder(coverage, child);
      const downsampled = part.ranges.length > 0 ? await this.visit(traversal, child, part) : this.blank;
      if (downsampled) this.paste(downsampled, quadrant, canvas);
      else isComplete = false;
    }
    return isComplete;
  }

  private paste(downsampled: Uint8Array, quadrant: number, canvas: Buffer): void {
    const rowBytes = 2 * this.side;
    const start = (quadrant >> 1) * this.side * rowBytes + (quadrant & 1) * rowBytes;
    for (let row = 0; row < this.side / 2; row++) {
      canvas.set(downsampled.subarray(row * rowBytes, (row + 1) * rowBytes), start + 2 * row * rowBytes);
    }
  }

  private async store({ sink, tally }: Traversal, tile: TileAddress, canvas: Buffer): Promise<void> {
    const { encoding, skipBlank } = this.run.plan;
    const isBlank = canvas.equals(this.blank);
    if (isBlank && skipBlank) return;
    const { side } = this;
    if (isBlank) this.blankFile ??= await encodeImage(canvas, side, side, encoding);
    const encoded = isBlank ? this.blankFile : encodeInPlace(canvas, side, side, encoding);
    const file = encoded ?? (await encodeImage(canvas, side, side, encoding));
    sink.write(tile, file);
    tally.tiles++;
    tally.blanks += Number(isBlank);
    tally.bytes += file.length;
  }
}
