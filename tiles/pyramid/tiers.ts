// Cuts a pyramid into subtrees, the unit of work for threads, machines and resuming.
// The subtrees of the deepest tier are warped from the source. Each saves its root tile, downsampled and
// lossless, for the tier above, so no tile depends on how the pyramid was cut or on which thread made its children.
import type { TileAddress } from "../../core/geo/tile-address.js";
import { type Coverage, countTiles, coverageUnder } from "../grid/coverage.js";
import { groundResolution } from "../grid/footprint.js";
import { childTiles, resolutionAt } from "../grid/grid.js";
import type { RasterSource } from "../raster/source.js";
import type { TileSetInfo } from "../stores/tile-set/tile-set.js";

export interface Tier {
  rootZoom: number;
  leafZoom: number;
  /** Subtrees are done in sweeps from west to east, each this many subtrees high. */
  sweepHeight: number;
}

const DEFAULT_DEPTH = 3;
/** Subtrees are made smaller until there are enough to keep every core busy to the end. */
const MIN_SUBTREES = 96;
/** Subtrees are made larger until the list of them takes little memory. */
const MAX_SUBTREES = 1_000_000;
/** A strip is decoded whole, so those under one row of subtrees should stay in the source's cache. */
const MAX_BAND_PIXELS = 12_000_000;
/** A sweep decodes the blocks on its border again, so it is as many source rows high as the cache allows. */
const SWEEP_ROWS = 3600;

/** The source rows under one of the deepest tiles. */
function rowsPerTile(source: RasterSource, { grid, maxZoom }: TileSetInfo): number {
  return (grid.tileSize * resolutionAt(grid, maxZoom)) / (groundResolution(source, grid.crs) ?? 1);
}

export function planTiers(sources: readonly RasterSource[], info: TileSetInfo, coverage: Coverage): Tier[] {
  const { minZoom, maxZoom } = info;
  const widest = sources.reduce((a, b) => (b.levels[0].width > a.levels[0].width ? b : a));
  const { width, blockWidth } = widest.levels[0];
  const rows = rowsPerTile(widest, info);
  const rowPixels = blockWidth < width ? 0 : width * rows;
  const tiers: Tier[] = [];
  for (let leafZoom = maxZoom; leafZoom >= minZoom; leafZoom = tiers[tiers.length - 1].rootZoom - 1) {
    const isWarped = leafZoom === maxZoom;
    const isTooDeep = (depth: number): boolean =>
      countTiles(coverage, leafZoom - depth) < MIN_SUBTREES ||
      (isWarped && rowPixels * 2 ** depth > MAX_BAND_PIXELS);
    const shallowest = isWarped && countTiles(coverage, leafZoom) < MIN_SUBTREES ? 0 : 1;
    let depth = Math.min(DEFAULT_DEPTH, leafZoom);
    while (depth > shallowest && isTooDeep(depth)) depth--;
    while (countTiles(coverage, leafZoom - depth) > MAX_SUBTREES) depth++;
    const sweepHeight =
      isWarped && rowPixels === 0 ? Math.max(1, Math.floor(SWEEP_ROWS / rows / 2 ** depth)) : 1;
    tiers.push({ rootZoom: leafZoom - depth, leafZoom, sweepHeight });
  }
  return tiers;
}

/** The tiles of a subtree that are stored. Its root may lie above the pyramid's first zoom. */
export function* tilesUnder(
  coverage: Coverage,
  tile: TileAddress,
  minZoom: number,
  leafZoom: number,
): Generator<TileAddress> {
  const part = coverageUnder(coverage, tile);
  if (part.ranges.length === 0) return;
  if (tile.z >= minZoom) yield tile;
  if (tile.z < leafZoom)
    for (const child of childTiles(tile)) yield* tilesUnder(part, child, minZoom, leafZoom);
}
