// Chooses the extent and pixel size of a reprojected raster, as GDAL's SuggestedWarpOutput does.
import { type Crs, createTransform, describeCrs, isSameCrs, WGS84 } from "../../core/crs/index.js";
import { parseProjString } from "../../core/crs/proj-string.js";
import { InputError } from "../../core/errors.js";
import type { Bounds, Point } from "../../core/geo/extent.js";
import { MAX_MERCATOR_LATITUDE } from "../../core/geo/mercator.js";
import { groundResolution, type SourceGeometry, unmovedFootprint } from "../grid/footprint.js";
import { pixelSize } from "../raster/placement.js";
import type { Viewport } from "../raster/viewport.js";

/** An output with this many times the pixels of its source is refused. A pole in the other pole's projection makes one. */
const MAX_GROWTH = 400;

export interface TargetOptions {
  crs: Crs;
  /** In `crs`. Default: all of the source. */
  bounds?: Bounds;
  /** Default: square pixels that keep the source's detail. */
  resolution?: Point;
  /** In place of `resolution`. A 0 keeps pixels square. */
  size?: Point;
  /** Widens the bounds to multiples of the resolution. */
  aligned?: boolean;
}

function wholeBounds(source: SourceGeometry, crs: Crs): Bounds | undefined {
  const bounds = unmovedFootprint(source, crs);
  if (!bounds || isSameCrs(source.crs, crs) || parseProjString(crs.proj).proj !== "merc") return bounds;
  const project = createTransform(WGS84, crs);
  const [south, north] = [-1, 1].map((sign) => (project(0, sign * MAX_MERCATOR_LATITUDE) as Point)[1]);
  const [minY, maxY] = [Math.max(bounds[1], south), Math.min(bounds[3], north)];
  return minY < maxY ? [bounds[0], minY, bounds[2], maxY] : undefined;
}

function resolutionOf(source: SourceGeometry, options: TargetOptions, [width, height]: Point): Point {
  const { crs, resolution, size } = options;
  if (resolution) return resolution;
  if (size)
    return [size[0] ? width / size[0] : height / size[1], size[1] ? height / size[1] : width / size[0]];
  if (isSameCrs(source.crs, crs)) return pixelSize(source.geoTransform);
  const side = groundResolution(source, crs) ?? Math.max(width, height) / source.levels[0].width;
  return [side, side];
}

export function chooseTarget(source: SourceGeometry & { name: string }, options: TargetOptions): Viewport {
  const { crs } = options;
  const wanted = options.bounds ?? wholeBounds(source, crs);
  if (!wanted) throw new InputError(`No part of ${source.name} can be shown in ${describeCrs(crs)}.`);
  const pixel = resolutionOf(source, options, [wanted[2] - wanted[0], wanted[3] - wanted[1]]);
  const snap = (value: number, index: number): number =>
    (index < 2 ? Math.floor : Math.ceil)(value / pixel[index % 2]) * pixel[index % 2];
  const [west, south, east, north] = options.aligned ? wanted.map(snap) : wanted;

  // As in gdalwarp, given bounds are kept and the pixel size is adjusted, unless that was given too.
  const round = options.bounds ? Math.round : (count: number): number => Math.ceil(count - 0.01);
  const [width, height] = [(east - west) / pixel[0], (north - south) / pixel[1]].map((count) =>
    Math.max(1, round(count)),
  );
  const isExplicit = options.bounds || options.resolution || options.size;
  if (!isExplicit && width * height > MAX_GROWTH * source.levels[0].width * source.levels[0].height) {
    throw new InputError(
      `${source.name} would grow to ${width} x ${height} pixels in ${describeCrs(crs)}. Limit the area with --te.`,
    );
  }
  const keepsResolution = options.resolution || (isSameCrs(source.crs, crs) && !isExplicit);
  const bounds: Bounds = keepsResolution
    ? [west, north - height * pixel[1], west + width * pixel[0], north]
    : [west, south, east, north];
  return { crs, bounds, width, height };
}
