// Where an image lies in another CRS, and how fine it is there.
import { type Crs, createTransform, isSameCrs, transformBounds, worldWidth } from "../../core/crs/index.js";
import type { Bounds, Point } from "../../core/geo/extent.js";
import { imageBounds, movedOrigin, pixelToCrs } from "../raster/placement.js";
import type { PixelWindow, RasterSource } from "../raster/source.js";

export type SourceGeometry = Pick<RasterSource, "crs" | "geoTransform" | "levels" | "levelSlack">;

const RESOLUTION_SAMPLES = 9;

/** The bounds of the image, or of a window of it, in its own CRS. */
function nativeBounds(source: SourceGeometry, window?: PixelWindow): Bounds {
  const { left, top, width, height } = window ?? { left: 0, top: 0, ...source.levels[0] };
  return imageBounds(movedOrigin(source.geoTransform, left, top), width, height);
}

/** Those bounds in `crs`, moved to start within its central world. Across the antimeridian they end beyond it. */
export function footprint(source: SourceGeometry, crs: Crs, window?: PixelWindow): Bounds | undefined {
  return transformBounds(nativeBounds(source, window), source.crs, crs);
}

/** As `footprint`, but an image that is already in `crs` keeps its coordinates, such as longitudes 0 to 360. */
export function unmovedFootprint(source: SourceGeometry, crs: Crs, window?: PixelWindow): Bounds | undefined {
  return isSameCrs(source.crs, crs) ? nativeBounds(source, window) : footprint(source, crs, window);
}

/**
 * The length in `crs` of a pixel's shorter side: the median over the image, as Mercator stretches
 * without limit towards the poles.
 */
export function groundResolution(source: SourceGeometry, crs: Crs): number | undefined {
  const transform = createTransform(source.crs, crs);
  const period = worldWidth(crs);
  const locate = (column: number, row: number): Point | undefined =>
    transform(...pixelToCrs(source.geoTransform, column, row));
  const distance = (a: Point, b: Point): number => {
    const across = b[0] - a[0];
    return Math.hypot(period ? across - Math.round(across / period) * period : across, b[1] - a[1]);
  };
  const { width, height } = source.levels[0];
  const step = 1 / 16;
  const sides: number[] = [];
  for (let index = 0; index < RESOLUTION_SAMPLES ** 2; index++) {
    const column = (((index % RESOLUTION_SAMPLES) + 0.5) / RESOLUTION_SAMPLES) * width;
    const row = ((Math.floor(index / RESOLUTION_SAMPLES) + 0.5) / RESOLUTION_SAMPLES) * height;
    const here = locate(column, row);
    const [right, below] = [locate(column + step, row), locate(column, row + step)];
    if (here && right && below) sides.push(Math.min(distance(here, right), distance(here, below)) / step);
  }
  return sides.sort((a, b) => a - b)[sides.length >> 1];
}
