// Affine geotransforms, between pixels and the coordinates of a CRS.
import { type Bounds, type Point, pointsBounds } from "../../core/geo/extent.js";
import type { Georeference } from "./raster.js";
import type { GeoTransform } from "./source.js";

/** An image whose control points are further than this from any affine transform needs rubber-sheeting. */
const MAX_RESIDUAL_PIXELS = 2;

export type ControlPoint = [column: number, row: number, x: number, y: number];

export function pixelToCrs(transform: GeoTransform, column: number, row: number): Point {
  return [
    transform[0] + column * transform[1] + row * transform[2],
    transform[3] + column * transform[4] + row * transform[5],
  ];
}

function determinant(transform: GeoTransform): number {
  return transform[1] * transform[5] - transform[2] * transform[4];
}

export function crsToPixel(transform: GeoTransform, x: number, y: number): Point {
  const [east, north] = [x - transform[0], y - transform[3]];
  const area = determinant(transform);
  return [
    (east * transform[5] - north * transform[2]) / area,
    (north * transform[1] - east * transform[4]) / area,
  ];
}

/** The same grid, with its origin moved to this pixel. */
export function movedOrigin(transform: GeoTransform, column: number, row: number): GeoTransform {
  const [x, y] = pixelToCrs(transform, column, row);
  return [x, transform[1], transform[2], y, transform[4], transform[5]];
}

export function pixelSize(transform: GeoTransform): Point {
  return [Math.hypot(transform[1], transform[4]), Math.hypot(transform[2], transform[5])];
}

export function imageBounds(transform: GeoTransform, width: number, height: number): Bounds {
  const corners = [0, width].flatMap((column) =>
    [0, height].map((row) => pixelToCrs(transform, column, row)),
  );
  return pointsBounds(corners);
}

/** Gives undefined unless these are six numbers that give a pixel some area. */
export function toGeoTransform(numbers: number[]): GeoTransform | undefined {
  const transform = numbers as GeoTransform;
  const isUsable =
    numbers.length === 6 &&
    numbers.every((value) => Math.abs(value) < 1e15) &&
    Math.abs(determinant(transform)) > 1e-30;
  return isUsable ? transform : undefined;
}

/** The affine transform that fits control points best, by least squares. */
export function fitControlPoints(points: ControlPoint[]): Georeference {
  const means = [0, 1, 2, 3].map(
    (axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length,
  );
  const moment = (a: number, b: number): number =>
    points.reduce((sum, point) => sum + (point[a] - means[a]) * (point[b] - means[b]), 0);
  const spread = moment(0, 0) * moment(1, 1) - moment(0, 1) ** 2;
  const solve = (axis: number): number[] => {
    const byColumn = (moment(0, axis) * moment(1, 1) - moment(1, axis) * moment(0, 1)) / spread;
    const byRow = (moment(1, axis) * moment(0, 0) - moment(0, axis) * moment(0, 1)) / spread;
    return [means[axis] - byColumn * means[0] - byRow * means[1], byColumn, byRow];
  };
  const geoTransform = toGeoTransform([...solve(2), ...solve(3)]);
  const fits = ([column, row, x, y]: ControlPoint): boolean => {
    const pixel = geoTransform && crsToPixel(geoTransform, x, y);
    return pixel !== undefined && Math.hypot(pixel[0] - column, pixel[1] - row) <= MAX_RESIDUAL_PIXELS;
  };
  if (points.every(fits)) return { geoTransform };
  return {
    placementProblem: "its control points need more than a shift, scale and rotation. Rectify it first.",
  };
}
