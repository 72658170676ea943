// A stored pyramid as a raster that the warper can read, with each zoom as a level.
import { rangeBounds, resolutionAt, tileRange } from "../../tiles/grid/grid.js";
import { intersect, type PixelWindow, type RasterSource } from "../../tiles/raster/source.js";
import { type CachedSet, withDecodedTile } from "./decoded-tiles.js";

/** As in MapProxy, a zoom may be enlarged by 15%, which is not visible, to avoid decoding four times the tiles. */
const LEVEL_SLACK = 1.15;

export function tileSetSource(set: CachedSet): RasterSource {
  const { tiles } = set;
  const { grid, minZoom, maxZoom, bounds } = tiles;
  const side = grid.tileSize;
  // Whole tiles of the first zoom are whole tiles of every other, so all levels cover the same ground.
  const first = tileRange(grid, minZoom, bounds);
  const [originX, , , originY] = rangeBounds(grid, minZoom, first);
  const levels = Array.from({ length: maxZoom - minZoom + 1 }, (_, level) => {
    const pixels = side * 2 ** (maxZoom - level - minZoom);
    const [width, height] = [(first.maxX - first.minX + 1) * pixels, (first.maxY - first.minY + 1) * pixels];
    return { width, height, blockWidth: side, blockHeight: side };
  });

  /** JPEG tiles are filled to their edges, but only what lies within the bounds is imagery. */
  function visiblePart(zoom: number, window: PixelWindow): PixelWindow {
    if (tiles.format !== "jpeg") return window;
    const resolution = resolutionAt(grid, zoom);
    const [left, right] = [bounds[0], bounds[2]].map((x) => Math.round((x - originX) / resolution));
    const [top, bottom] = [bounds[3], bounds[1]].map((y) => Math.round((originY - y) / resolution));
    return intersect(window, { left, top, width: right - left, height: bottom - top });
  }

  async function readRgba(
    level: number,
    window: PixelWindow,
    target: Uint8Array,
    strideBytes: number,
  ): Promise<void> {
    const z = maxZoom - level;
    const visible = visiblePart(z, window);
    function clear(part: PixelWindow): void {
      let at = (part.top - window.top) * strideBytes + 4 * (part.left - window.left);
      for (let rows = part.height; rows > 0; rows--, at += strideBytes)
        target.fill(0, at, at + 4 * part.width);
    }
    if (visible.width < window.width || visible.height < window.height) clear(window);
    if (visible.width <= 0 || visible.height <= 0) return;

    function copyTile(column: number, row: number): Promise<void> {
      const tile = {
        z,
        x: first.minX * 2 ** (z - minZoom) + column,
        y: first.minY * 2 ** (z - minZoom) + row,
      };
      const part = intersect(visible, { left: column * side, top: row * side, width: side, height: side });
      return withDecodedTile(set, tile, (rgba) => {
        if (!rgba) return clear(part);
        const { buffer, byteOffset } = rgba;
        let from = byteOffset + 4 * ((part.top - row * side) * side + part.left - column * side);
        let to = (part.top - window.top) * strideBytes + 4 * (part.left - window.left);
        for (let rows = part.height; rows > 0; rows--, from += 4 * side, to += strideBytes) {
          target.set(new Uint8Array(buffer, from, 4 * part.width), to);
        }
      });
    }
    const [right, bottom] = [visible.left + visible.width, visible.top + visible.height];
    const copies: Promise<void>[] = [];
    for (let row = Math.floor(visible.top / side); row * side < bottom; row++) {
      for (let column = Math.floor(visible.left / side); column * side < right; column++) {
        copies.push(copyTile(column, row));
      }
    }
    await Promise.all(copies);
  }

  const finest = resolutionAt(grid, maxZoom);
  return {
    name: tiles.title,
    crs: grid.crs,
    geoTransform: [originX, finest, 0, originY, 0, -finest],
    levels,
    levelSlack: LEVEL_SLACK,
    categorical: false,
    opaque: false,
    readRgba,
    close: () => tiles.close(),
  };
}
