import { resolutionAt, tileRange } from "../../tiles/grid/grid.js";
import type { TileSetInfo } from "../../tiles/stores/tile-set/tile-set.js";

const MAX_TILES_IN_ONE_MAP = 1024;
const MAX_SHRINK = 4;

/**
 * The largest pixel at which a set is drawn, in units of its CRS. Only a wide set that lacks its upper zooms
 * has one: a map of all of it would decode every tile.
 */
export function coarsestResolution({ grid, minZoom, bounds }: TileSetInfo): number {
  const { minX, minY, maxX, maxY } = tileRange(grid, minZoom, bounds);
  const count = (maxX - minX + 1) * (maxY - minY + 1);
  return count > MAX_TILES_IN_ONE_MAP ? MAX_SHRINK * resolutionAt(grid, minZoom) : Infinity;
}
