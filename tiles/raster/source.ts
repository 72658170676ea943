import type { Crs } from "../../core/crs/index.js";

/** GDAL's order: x = [0] + column * [1] + row * [2], y = [3] + column * [4] + row * [5], from the pixel's corner. */
export type GeoTransform = [number, number, number, number, number, number];

/** Whole pixels of one level. */
export interface PixelWindow {
  left: number;
  top: number;
  width: number;
  height: number;
}

/** Where the two do not meet, the width or the height is 0 or less. */
export function intersect(first: PixelWindow, second: PixelWindow): PixelWindow {
  const left = Math.max(first.left, second.left);
  const top = Math.max(first.top, second.top);
  const width = Math.min(first.left + first.width, second.left + second.width) - left;
  const height = Math.min(first.top + first.height, second.top + second.height) - top;
  return { left, top, width, height };
}

/** Cuts a window into parts of at most this size, row by row. */
export function* partsOf(window: PixelWindow, width: number, height: number): Generator<PixelWindow> {
  for (let top = window.top; top < window.top + window.height; top += height) {
    for (let left = window.left; left < window.left + window.width; left += width)
      yield intersect(window, { left, top, width, height });
  }
}

/** The full image or one of its overviews. All levels cover the same ground. */
export interface RasterLevel {
  width: number;
  height: number;
  /** The unit that is decoded or fetched at once. */
  blockWidth: number;
  blockHeight: number;
}

/** A georeferenced image, with palette, stretch, nodata and masks already turned into 8-bit RGBA. */
export interface RasterSource {
  /** For messages. It holds no credentials. */
  readonly name: string;
  readonly crs: Crs;
  /** Of level 0. x is the easting or longitude, whatever the axis order of the CRS. */
  readonly geoTransform: GeoTransform;
  /** Finest first. */
  readonly levels: readonly RasterLevel[];
  /** Where the rasters of a mosaic lie in level 0. The rest is empty. */
  readonly pieces?: readonly PixelWindow[];
  /** How many times coarser than the target a level may be, and still be used. Default: barely any. */
  readonly levelSlack?: number;
  /** Colours are classes, which must not be blended. */
  readonly categorical: boolean;
  /** Every pixel has alpha 255. */
  readonly opaque: boolean;
  /**
   * Fills `target` with a window that lies inside the level: RGBA with straight alpha, `strideBytes` from
   * one row to the next. A fully transparent pixel is all zeros.
   */
  readRgba(level: number, window: PixelWindow, target: Uint8Array, strideBytes: number): Promise<void>;
  close(): Promise<void>;
}
