// The ground and the size of an image that is to be drawn or fetched.
import { type Crs, createTransform, crsAt, isSameCrs, transformBounds, WGS84 } from "../../core/crs/index.js";
import { type Bounds, boundsCenter, growBounds } from "../../core/geo/extent.js";
import type { GeoTransform } from "./source.js";

/** Room for the resampling kernel, around an image that is reprojected. */
const MARGIN_PIXELS = 3;

/** North is up. */
export interface Viewport {
  crs: Crs;
  bounds: Bounds;
  width: number;
  height: number;
}

export function geoTransformOf({ bounds, width, height }: Viewport): GeoTransform {
  const [minX, minY, maxX, maxY] = bounds;
  return [minX, (maxX - minX) / width, 0, maxY, 0, (minY - maxY) / height];
}

export function boundsIn(bounds: Bounds, from: Crs, to: Crs): Bounds | undefined {
  return isSameCrs(from, to) ? bounds : transformBounds(bounds, from, to);
}

/** Square pixels of this size from the top left corner. The box grows to a whole number of them. */
export function viewportAt(crs: Crs, [minX, minY, maxX, maxY]: Bounds, resolution: number): Viewport {
  const count = (length: number): number => Math.max(1, Math.ceil(length / resolution - 1e-6));
  const [width, height] = [count(maxX - minX), count(maxY - minY)];
  return { crs, bounds: [minX, maxY - height * resolution, minX + width * resolution, maxY], width, height };
}

/** `crs` with the datum shift that suits the middle of a viewport best, since an old datum has one for each country. */
export function crsAround(viewport: Pick<Viewport, "crs" | "bounds">, crs = viewport.crs): Crs {
  if (!crs.datum) return crs;
  const center = createTransform(viewport.crs, WGS84)(...boundsCenter(viewport.bounds));
  return center ? crsAt(crs, center) : crs;
}

/** A viewport in another CRS that covers this one with at least as much detail at its centre. */
export function reprojectViewport(viewport: Viewport, other: Crs): Viewport | undefined {
  if (isSameCrs(viewport.crs, other)) return { ...viewport, crs: other };
  const crs = crsAround(viewport, other);
  const convert = (box: Bounds): Bounds | undefined => transformBounds(box, crsAround(viewport), crs);
  const [minX, minY, maxX, maxY] = viewport.bounds;
  const [pixelWidth, pixelHeight] = [(maxX - minX) / viewport.width, (maxY - minY) / viewport.height];
  const margin = MARGIN_PIXELS * Math.max(pixelWidth, pixelHeight);
  const bounds = convert(growBounds(viewport.bounds, margin));
  if (!bounds) return undefined;

  const [x, y] = boundsCenter(viewport.bounds);
  const pixel = convert([x, y, x + pixelWidth, y + pixelHeight]);
  const area = (bounds[2] - bounds[0]) * (bounds[3] - bounds[1]);
  const average = Math.sqrt(area / (viewport.width * viewport.height));
  if (!(average > 0)) return undefined;
  const central = pixel ? Math.min(pixel[2] - pixel[0], pixel[3] - pixel[1]) : average;
  // Near a pole the central pixel misleads, and would ask for far too much.
  const { width, height } = viewportAt(crs, bounds, Math.max(average / 2, Math.min(average, central)));
  return { crs, bounds, width, height };
}
