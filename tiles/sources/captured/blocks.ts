// How an image too large for one request is divided. Pure geometry.
import type { Bounds } from "../../../core/geo/extent.js";
import { type GeoTransform, intersect, type PixelWindow } from "../../raster/source.js";

export interface BlockGrid {
  /** North up. */
  geoTransform: GeoTransform;
  width: number;
  height: number;
  blockWidth: number;
  blockHeight: number;
  /** Pixels asked for around a block and then dropped, so that a label near its edge is drawn whole. */
  gutter: number;
  /** For a service of fixed tiles, which are always whole: where the image starts in its first tile. */
  tileOffset?: [left: number, top: number];
}

export interface Block {
  column: number;
  row: number;
  /** The part of the image that the block supplies. */
  kept: PixelWindow;
  /** What the server is asked for. */
  requested: PixelWindow;
}

function wholeImage(grid: BlockGrid): PixelWindow {
  return { left: 0, top: 0, width: grid.width, height: grid.height };
}

function blockAt(grid: BlockGrid, column: number, row: number): Block {
  const { blockWidth: width, blockHeight: height, gutter, tileOffset } = grid;
  const left = column * width - (tileOffset?.[0] ?? 0);
  const top = row * height - (tileOffset?.[1] ?? 0);
  const padded = {
    left: left - gutter,
    top: top - gutter,
    width: width + 2 * gutter,
    height: height + 2 * gutter,
  };
  return {
    column,
    row,
    kept: intersect({ left, top, width, height }, wholeImage(grid)),
    requested: tileOffset ? padded : intersect(padded, wholeImage(grid)),
  };
}

export function* blocksIn(grid: BlockGrid, window = wholeImage(grid)): Generator<Block> {
  const left = window.left + (grid.tileOffset?.[0] ?? 0);
  const top = window.top + (grid.tileOffset?.[1] ?? 0);
  const firstColumn = Math.floor(left / grid.blockWidth);
  for (let row = Math.floor(top / grid.blockHeight); row * grid.blockHeight < top + window.height; row++) {
    for (let column = firstColumn; column * grid.blockWidth < left + window.width; column++) {
      yield blockAt(grid, column, row);
    }
  }
}

export function countBlocks(grid: BlockGrid): number {
  const [left, top] = grid.tileOffset ?? [0, 0];
  return Math.ceil((left + grid.width) / grid.blockWidth) * Math.ceil((top + grid.height) / grid.blockHeight);
}

/** x first. */
export function boundsOfWindow(grid: BlockGrid, window: PixelWindow): Bounds {
  const [originX, pixelWidth, , originY, , pixelHeight] = grid.geoTransform;
  // Fifteen digits drop the rounding error of the sum, which would put 90 degrees past the pole.
  const x = (column: number): number => Number((originX + column * pixelWidth).toPrecision(15));
  const y = (row: number): number => Number((originY + row * pixelHeight).toPrecision(15));
  return [x(window.left), y(window.top + window.height), x(window.left + window.width), y(window.top)];
}

export function blockFileName({ column, row }: Block): string {
  return `${column}-${row}`;
}
