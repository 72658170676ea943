// Cuts a pyramid into subtrees, the unit of work for threads, machines and resuming.
// The subtrees of the deepest tier are warped from the source. Each leaves its root, halved and lossless, for
// the tier above, so no tile depends on how the pyramid was cut or on who made the tiles beneath it.
import { type Coverage, countTiles, coverageUnder } from "../grid/coverage.js";
import { groundResolution } from "../grid/footprint.js";
import { childTiles, resolutionAt, type Tile } from "../grid/grid.js";
import type { RasterSource } from "../sources/source.js";
import type { TileSetInfo } from "../stores/tile-set.js";

export interface Tier {
  rootZoom: number;
  leafZoom: number;
}

const USUAL_DEPTH = 3;
/** Subtrees are made smaller until there are enough to keep every core busy to the end. */
const FEWEST_SUBTREES = 96;
/** And larger until their list is of no weight. */
const MOST_SUBTREES = 1_000_000;
/** A strip is decoded whole, so those under one row of subtrees should stay in the source's cache. */
const MAX_BAND_PIXELS = 12_000_000;

/** The source pixels that must be decoded for one row of the deepest tiles. Zero for a source in tiles. */
function stripPixelsPerRow(source: RasterSource, { grid, maxZoom }: TileSetInfo): number {
  const { width, blockWidth } = source.levels[0];
  if (blockWidth < width) return 0;
  const scale = resolutionAt(grid, maxZoom) / (groundResolution(source, grid.crs) ?? 1);
  return width * grid.tileSize * scale;
}

export function planTiers(sources: readonly RasterSource[], info: TileSetInfo, coverage: Coverage): Tier[] {
  const { minZoom, maxZoom } = info;
  const rowPixels = Math.max(...sources.map((source) => stripPixelsPerRow(source, info)));
  const tiers: Tier[] = [];
  for (let leafZoom = maxZoom; leafZoom >= minZoom; leafZoom = tiers[tiers.length - 1].rootZoom - 1) {
    const isWarped = leafZoom === maxZoom;
    const isTooDeep = (depth: number): boolean =>
      countTiles(coverage, leafZoom - depth) < FEWEST_SUBTREES ||
      (isWarped && rowPixels * 2 ** depth > MAX_BAND_PIXELS);
    const shallowest = isWarped && countTiles(coverage, leafZoom) < FEWEST_SUBTREES ? 0 : 1;
    let depth = Math.min(USUAL_DEPTH, leafZoom);
    while (depth > shallowest && isTooDeep(depth)) depth--;
    while (countTiles(coverage, leafZoom - depth) > MOST_SUBTREES) depth++;
    tiers.push({ rootZoom: leafZoom - depth, leafZoom });
  }
  return tiers;
}

/** The tiles of a subtree that are stored. Its root may lie above the pyramid's first zoom. */
export function* tilesUnder(
  coverage: Coverage,
  tile: Tile,
  minZoom: number,
  leafZoom: number,
): Generator<Tile> {
  const part = coverageUnder(coverage, tile);
  if (part.ranges.length === 0) return;
  if (tile.z >= minZoom) yield tile;
  if (tile.z < leafZoom)
    for (const child of childTiles(tile)) yield* tilesUnder(part, child, minZoom, leafZoom);
}
