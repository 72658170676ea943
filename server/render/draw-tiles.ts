import { LRUCache } from "lru-cache";
import type { RasterSource } from "../../tiles/raster/source.js";
import { boundsIn, type Viewport } from "../../tiles/raster/viewport.js";
import { openTileSet } from "../../tiles/stores/open.js";
import type { TileSet } from "../../tiles/stores/tile-set/tile-set.js";
import { warp } from "../../tiles/warp/warp.js";
import type { Canvas } from "./canvas.js";
import type { TileDrawing } from "./job.js";
import { coarsestResolution } from "./tile-levels.js";
import { tileSetSource } from "./tile-source.js";

const openSets = new LRUCache<string, { tiles: TileSet; source: RasterSource }>({
  max: 64,
  dispose: ({ source }) => source.close().catch(() => undefined),
});

function isTooFarOut(tiles: TileSet, view: Viewport): boolean {
  const coarsest = coarsestResolution(tiles);
  if (coarsest === Infinity) return false;
  const bounds = boundsIn(view.bounds, view.crs, tiles.grid.crs);
  if (!bounds) return true;
  return Math.max((bounds[2] - bounds[0]) / view.width, (bounds[3] - bounds[1]) / view.height) > coarsest;
}

/** The canvas is blank, and has the size of the view. */
export async function drawTiles(canvas: Canvas, view: Viewport, drawing: TileDrawing): Promise<void> {
  const key = `${drawing.version}/${drawing.path}`;
  let opened = openSets.get(key);
  if (!opened) {
    const tiles = await openTileSet(drawing.path);
    opened = { tiles, source: tileSetSource({ tiles, key, trustedMs: drawing.trustedMs }) };
    openSets.set(key, opened);
  }
  if (isTooFarOut(opened.tiles, view)) return;
  await warp([opened.source], view, { resampling: drawing.resampling ?? "bilinear", into: canvas.rgba });
}
