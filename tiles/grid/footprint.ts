// Where an image lies in another CRS, and how fine it is there.
import {
  type Bounds,
  type Crs,
  createTransform,
  type Point,
  transformBounds,
  worldWidth,
} from "../crs/index.js";
import type { GeoTransform, PixelWindow, RasterSource } from "../sources/source.js";

export type SourceGeometry = Pick<RasterSource, "crs" | "geoTransform" | "levels">;

const RESOLUTION_SAMPLES = 9;

function pixelToGround(
  [x, xByColumn, xByRow, y, yByColumn, yByRow]: GeoTransform,
  column: number,
  row: number,
): Point {
  return [x + column * xByColumn + row * xByRow, y + column * yByColumn + row * yByRow];
}

export function enclosingBounds(boxes: readonly Bounds[]): Bounds {
  return boxes.reduce((a, b) => [
    Math.min(a[0], b[0]),
    Math.min(a[1], b[1]),
    Math.max(a[2], b[2]),
    Math.max(a[3], b[3]),
  ]);
}

/** The box in `crs` around the image or a window of it. Across the antimeridian it ends beyond the world. */
export function footprint(source: SourceGeometry, crs: Crs, window?: PixelWindow): Bounds | undefined {
  const { left, top, width, height } = window ?? { left: 0, top: 0, ...source.levels[0] };
  const corners = [0, 1, 2, 3].map((corner): Bounds => {
    const [x, y] = pixelToGround(
      source.geoTransform,
      left + (corner & 1) * width,
      top + (corner >> 1) * height,
    );
    return [x, y, x, y];
  });
  const bounds = enclosingBounds(corners);
  return source.crs === crs ? bounds : transformBounds(bounds, source.crs, crs);
}

/**
 * The length in `crs` of a pixel's shorter side: the median over the image, as Mercator stretches
 * without limit towards the poles.
 */
export function groundResolution(source: SourceGeometry, crs: Crs): number | undefined {
  const transform = createTransform(source.crs, crs);
  const period = worldWidth(crs);
  const locate = (column: number, row: number): Point | undefined =>
    transform(...pixelToGround(source.geoTransform, column, row));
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
