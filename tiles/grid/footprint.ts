// Where an image lies in another CRS, and how fine it is there.
import {
  type Bounds,
  type Crs,
  createTransform,
  type Point,
  transformBounds,
  worldWidth,
} from "../../core/crs/index.js";
import { imageBounds, movedOrigin, pixelToCrs } from "../raster/placement.js";
import type { PixelWindow, RasterSource } from "../raster/source.js";

export type SourceGeometry = Pick<RasterSource, "crs" | "geoTransform" | "levels" | "levelSlack">;

const RESOLUTION_SAMPLES = 9;

export function enclosingBounds(boxes: readonly Bounds[]): Bounds {
  return boxes.reduce((a, b) => [
    Math.min(a[0], b[0]),
    Math.min(a[1], b[1]),
    Math.max(a[2], b[2]),
    Math.max(a[3], b[3]),
  ]);
}

/** The box in the image's own CRS around it, or around a window of it. */
export function nativeBounds(source: SourceGeometry, window?: PixelWindow): Bounds {
  const { left, top, width, height } = window ?? { left: 0, top: 0, ...source.levels[0] };
  return imageBounds(movedOrigin(source.geoTransform, left, top), width, height);
}

/** The same box in another CRS. Across the antimeridian it ends beyond the edge of the world. */
export function footprint(source: SourceGeometry, crs: Crs, window?: PixelWindow): Bounds | undefined {
  return transformBounds(nativeBounds(source, window), source.crs, crs);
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
    const [here, right, below] = [
      locate(column, row),
      locate(column + step, row),
      locate(column, row + step),
    ];
    if (here && right && below) sides.push(Math.min(distance(here, right), distance(here, below)) / step);
  }
  return sides.sort((a, b) => a - b)[sides.length >> 1];
}
