// The extent and pixel size of a reprojected raster.
import {
  type Bounds,
  type Crs,
  createTransform,
  describeCrs,
  isSameCrs,
  MERCATOR_LATITUDE,
  type Point,
  WGS84,
} from "../../core/crs/index.js";
import { InputError } from "../../core/errors.js";
import { footprint, groundResolution, type SourceGeometry } from "../grid/footprint.js";
import { imageBounds, pixelSize } from "../raster/placement.js";
import type { WarpTarget } from "../warp/projection.js";

/** A frame this many times the pixels of its source has run away, as a pole does in the other pole's projection. */
const MAX_GROWTH = 400;

export interface FrameOptions {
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
  const { width, height } = source.levels[0];
  if (isSameCrs(source.crs, crs)) return imageBounds(source.geoTransform, width, height);
  const bounds = footprint(source, crs);
  if (!bounds || !crs.proj.includes("+proj=merc ")) return bounds;
  const project = createTransform(WGS84, crs);
  const [south, north] = [-1, 1].map((sign) => (project(0, sign * MERCATOR_LATITUDE) as Point)[1]);
  const [minY, maxY] = [Math.max(bounds[1], south), Math.min(bounds[3], north)];
  return minY < maxY ? [bounds[0], minY, bounds[2], maxY] : undefined;
}

function resolutionOf(source: SourceGeometry, options: FrameOptions, [width, height]: Point): Point {
  const { crs, resolution, size } = options;
  if (resolution) return resolution;
  if (size)
    return [size[0] ? width / size[0] : height / size[1], size[1] ? height / size[1] : width / size[0]];
  if (isSameCrs(source.crs, crs)) return pixelSize(source.geoTransform);
  const side = groundResolution(source, crs) ?? Math.max(width, height) / source.levels[0].width;
  return [side, side];
}

export function chooseFrame(source: SourceGeometry & { name: string }, options: FrameOptions): WarpTarget {
  const { crs } = options;
  const wanted = options.bounds ?? wholeBounds(source, crs);
  if (!wanted) throw new InputError(`No part of ${source.name} can be shown in ${describeCrs(crs)}.`);
  const steps = resolutionOf(source, options, [wanted[2] - wanted[0], wanted[3] - wanted[1]]);
  const snap = (value: number, index: number): number =>
    (index < 2 ? Math.floor : Math.ceil)(value / steps[index % 2]) * steps[index % 2];
  const [west, south, east, north] = options.aligned ? wanted.map(snap) : wanted;

  // As in gdalwarp, given bounds are kept and the pixel size gives way, unless that was given too.
  const round = options.bounds ? Math.round : (count: number): number => Math.ceil(count - 0.01);
  const [width, height] = [(east - west) / steps[0], (north - south) / steps[1]].map((count) =>
    Math.max(1, round(count)),
  );
  const isChosen = options.bounds || options.resolution || options.size;
  if (!isChosen && width * height > MAX_GROWTH * source.levels[0].width * source.levels[0].height) {
    throw new InputError(
      `${source.name} would grow to ${width} x ${height} pixels in ${describeCrs(crs)}. Limit the area with --te.`,
    );
  }
  const keepsSteps = options.resolution || (isSameCrs(source.crs, crs) && !isChosen);
  const bounds: Bounds = keepsSteps
    ? [west, north - height * steps[1], west + width * steps[0], north]
    : [west, south, east, north];
  return { crs, bounds, width, height };
}
