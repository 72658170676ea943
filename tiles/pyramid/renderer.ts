// Makes the tiles of subtrees, depth first, so that each overview comes from pixels that are still in memory.
import { readFileSync } from "node:fs";
import { errorCode } from "../../core/errors.js";
import { writeWhole } from "../../core/io/write-whole.js";
import { encodeImage, encodeInPlace } from "../codecs/encode/encode.js";
import { type Coverage, coverageUnder } from "../grid/coverage.js";
import { childTiles, type Tile, tileBounds } from "../grid/grid.js";
import type { RasterSource } from "../raster/source.js";
import { MissingPixelsError } from "../sources/captured/missing.js";
import { halveTile } from "../warp/downsample.js";
import { warp } from "../warp/warp.js";
import type { PyramidPlan } from "./plan.js";
import { donePath, type Run, runPath, type Subtree, sumTallies, type Tally } from "./run.js";
import { openSink, type Sink } from "./sink.js";

export interface SubtreeResult extends Tally {
  /** False when pixels beneath it were missing. Its other tiles are made, and it stays to be done. */
  isComplete: boolean;
}

interface Walk {
  subtree: Subtree;
  sink: Sink;
  tally: Tally;
}

export function warpTile(
  sources: readonly RasterSource[],
  plan: PyramidPlan,
  tile: Tile,
  into?: Uint8Array,
): Promise<Uint8Array> {
  const { grid } = plan.info;
  const target = {
    crs: grid.crs,
    bounds: tileBounds(grid, tile),
    width: grid.tileSize,
    height: grid.tileSize,
  };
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
    const walk = { subtree, sink: openSink(run, subtree.root), tally: sumTallies([]) };
    let halved: Uint8Array | undefined;
    try {
      halved = await this.visit(walk, subtree.root, coverageUnder(run.plan.coverage, subtree.root));
    } finally {
      walk.sink.close(halved !== undefined);
    }
    if (halved) writeWhole(donePath(run, subtree.root), halved, runPath(run, "tmp"));
    return { ...walk.tally, isComplete: halved !== undefined };
  }

  /** Gives the tile at half size (empty when nothing needs it), or undefined when pixels were missing. */
  private async visit(walk: Walk, tile: Tile, coverage: Coverage): Promise<Uint8Array | undefined> {
    const { plan } = this.run;
    const { minZoom, maxZoom } = plan.info;
    if (tile.z > plan.tiers[walk.subtree.tier].leafZoom) return this.readHalved(tile);

    const depth = tile.z - walk.subtree.root.z;
    this.canvases[depth] ??= Buffer.alloc(this.blank.length);
    const canvas = this.canvases[depth];
    const isDrawn = await (tile.z === maxZoom
      ? this.drawSource(tile, canvas)
      : this.drawChildren(walk, tile, coverage, canvas));
    if (!isDrawn) return undefined;
    if (tile.z >= minZoom && walk.sink.wants(tile)) await this.store(walk, tile, canvas);
    return tile.z > minZoom ? halveTile(canvas, this.side, plan.resampling) : new Uint8Array();
  }

  private readHalved(root: Tile): Buffer | undefined {
    try {
      return readFileSync(donePath(this.run, root));
    } catch (error) {
      if (errorCode(error) === "ENOENT") return undefined;
      throw error;
    }
  }

  private async drawSource(tile: Tile, canvas: Buffer): Promise<boolean> {
    try {
      await warpTile(this.sources, this.run.plan, tile, canvas);
      return true;
    } catch (error) {
      if (error instanceof MissingPixelsError) return false;
      throw error;
    }
  }

  private async drawChildren(walk: Walk, tile: Tile, coverage: Coverage, canvas: Buffer): Promise<boolean> {
    let isWhole = true;
    for (const [corner, child] of childTiles(tile).entries()) {
      const part = coverageUnder(coverage, child);
      const halved = part.ranges.length > 0 ? await this.visit(walk, child, part) : this.blank;
      if (halved) this.paste(halved, corner, canvas);
      else isWhole = false;
    }
    return isWhole;
  }

  private paste(halved: Uint8Array, corner: number, canvas: Buffer): void {
    const rowBytes = 2 * this.side;
    const start = (corner >> 1) * this.side * rowBytes + (corner & 1) * rowBytes;
    for (let row = 0; row < this.side / 2; row++) {
      canvas.set(halved.subarray(row * rowBytes, (row + 1) * rowBytes), start + 2 * row * rowBytes);
    }
  }

  private async store({ sink, tally }: Walk, tile: Tile, canvas: Buffer): Promise<void> {
    const { encoding, skipBlank } = this.run.plan;
    const isBlank = canvas.equals(this.blank);
    if (isBlank && skipBlank) return;
    const { side } = this;
    if (isBlank) this.blankFile ??= await encodeImage(canvas, side, side, encoding);
    const atOnce = isBlank ? this.blankFile : encodeInPlace(canvas, side, side, encoding);
    const file = atOnce ?? (await encodeImage(canvas, side, side, encoding));
    sink.write(tile, file);
    tally.tiles++;
    tally.blanks += Number(isBlank);
    tally.bytes += file.length;
  }
}
