// What WMS and tile services have in common: each can plan the requests that cover a wanted picture.
import {
  type Bounds,
  type Crs,
  createTransform,
  crsAt,
  isSameCrs,
  transformBounds,
  WGS84,
} from "../../core/crs/index.js";
import type { GeoTransform } from "../raster/source.js";
import type { Block, BlockGrid } from "../sources/captured/blocks.js";
import type { ServiceClient } from "./http.js";

/** Room for the resampling kernel, around a picture that is reprojected here. */
const MARGIN_PIXELS = 3;

/** A north-up picture of a box. */
export interface Frame {
  crs: Crs;
  bounds: Bounds;
  width: number;
  height: number;
}

export interface CapturePlan {
  /** What the server is asked in, which may differ from the CRS of the frame. */
  crs: Crs;
  grid: BlockGrid;
  /** The format has no transparency. */
  opaque: boolean;
  /** Statuses that mean "nothing here". */
  blankStatuses: number[];
  urlOf(block: Block): URL;
}

export interface Service {
  /** For messages. It holds no credentials. */
  name: string;
  client: ServiceClient;
  /** The CRS to use where the user names none. */
  crs: Crs;
  /** Whether the user's own input, and not the server, chose that CRS. */
  crsWasChosen: boolean;
  /** The finest pixel, in units of `crs`. A WMS has none of its own. */
  resolution?: number;
  extentIn(crs: Crs): Bounds | undefined;
  plan(frame: Frame): CapturePlan;
}

export function geoTransformOf({ bounds, width, height }: Frame): GeoTransform {
  const [minX, minY, maxX, maxY] = bounds;
  return [minX, (maxX - minX) / width, 0, maxY, 0, (minY - maxY) / height];
}

export function boundsIn(bounds: Bounds, from: Crs, to: Crs): Bounds | undefined {
  return isSameCrs(from, to) ? bounds : transformBounds(bounds, from, to);
}

export function overlap(first: Bounds, second: Bounds): Bounds | undefined {
  const [minX, minY] = [Math.max(first[0], second[0]), Math.max(first[1], second[1])];
  const [maxX, maxY] = [Math.min(first[2], second[2]), Math.min(first[3], second[3])];
  return minX < maxX && minY < maxY ? [minX, minY, maxX, maxY] : undefined;
}

/** Square pixels of this size from the top left corner. The box grows to a whole number of them. */
export function frameAt(crs: Crs, [minX, minY, maxX, maxY]: Bounds, resolution: number): Frame {
  const count = (length: number): number => Math.max(1, Math.ceil(length / resolution - 1e-6));
  const [width, height] = [count(maxX - minX), count(maxY - minY)];
  return { crs, bounds: [minX, maxY - height * resolution, minX + width * resolution, maxY], width, height };
}

/** `crs` with the datum shift that suits the middle of a frame best, as an old datum has one for each country. */
export function crsAround(frame: Pick<Frame, "crs" | "bounds">, crs = frame.crs): Crs {
  if (!crs.datum) return crs;
  const [minX, minY, maxX, maxY] = frame.bounds;
  const place = createTransform(frame.crs, WGS84)((minX + maxX) / 2, (minY + maxY) / 2);
  return place ? crsAt(crs, place) : crs;
}

/** A frame in another CRS that covers this one with at least as much detail at its centre. */
export function reframe(frame: Frame, other: Crs): Frame | undefined {
  if (isSameCrs(frame.crs, other)) return { ...frame, crs: other };
  const crs = crsAround(frame, other);
  const convert = (box: Bounds): Bounds | undefined => transformBounds(box, crsAround(frame), crs);
  const [minX, minY, maxX, maxY] = frame.bounds;
  const [pixelWidth, pixelHeight] = [(maxX - minX) / frame.width, (maxY - minY) / frame.height];
  const margin = MARGIN_PIXELS * Math.max(pixelWidth, pixelHeight);
  const bounds = convert([minX - margin, minY - margin, maxX + margin, maxY + margin]);
  if (!bounds) return undefined;

  const [x, y] = [(minX + maxX) / 2, (minY + maxY) / 2];
  const pixel = convert([x, y, x + pixelWidth, y + pixelHeight]);
  const area = (bounds[2] - bounds[0]) * (bounds[3] - bounds[1]);
  const average = Math.sqrt(area / (frame.width * frame.height));
  if (!(average > 0)) return undefined;
  const central = pixel ? Math.min(pixel[2] - pixel[0], pixel[3] - pixel[1]) : average;
  // Near a pole the central pixel misleads, and would ask for far too much.
  const { width, height } = frameAt(crs, bounds, Math.max(average / 2, Math.min(average, central)));
  return { crs, bounds, width, height };
}
