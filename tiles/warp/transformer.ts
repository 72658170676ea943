// Relates the pixels of a target to those of a source.
import { type Crs, createTransform, type Transform, worldWidth } from "../../core/crs/index.js";
import { type Bounds, growBounds } from "../../core/geo/extent.js";
import { footprint, type SourceGeometry } from "../grid/footprint.js";
import { crsToPixel, pixelToCrs } from "../raster/placement.js";
import { intersect, type PixelWindow } from "../raster/source.js";
import { geoTransformOf, type Viewport } from "../raster/viewport.js";
import { type Locate, meshPatches, type Patch } from "./mesh.js";

interface Transformer {
  toSourcePixel: Transform;
  /** In the target's CRS. Far outside them, a projection may fold back onto the image. */
  sourceBounds?: Bounds;
  targetPeriod?: number;
}

/** A footprint comes from samples, so the true one may bulge past it. */
const FOOTPRINT_MARGIN = 0.05;
const MAX_CACHED_PER_SOURCE = 16;
const transformers = new WeakMap<SourceGeometry, Map<string, Transformer>>();

function createTransformer(source: SourceGeometry, crs: Crs): Transformer {
  const transform = createTransform(crs, source.crs);
  const { width, height } = source.levels[0];
  const [centerX] = pixelToCrs(source.geoTransform, width / 2, height / 2);
  const period = worldWidth(source.crs);
  const toSourcePixel: Transform = (targetX, targetY) => {
    const point = transform(targetX, targetY);
    if (!point) return undefined;
    const shift = period ? Math.round((point[0] - centerX) / period) * period : 0;
    return crsToPixel(source.geoTransform, point[0] - shift, point[1]);
  };

  const box = footprint(source, crs);
  if (!box) return { toSourcePixel };
  const margin = FOOTPRINT_MARGIN * Math.max(box[2] - box[0], box[3] - box[1]);
  return { toSourcePixel, sourceBounds: growBounds(box, margin), targetPeriod: worldWidth(crs) };
}

function transformerFor(source: SourceGeometry, crs: Crs): Transformer {
  const known = transformers.get(source) ?? new Map<string, Transformer>();
  if (known.size > MAX_CACHED_PER_SOURCE) known.clear();
  const transformer = known.get(crs.proj) ?? createTransformer(source, crs);
  transformers.set(source, known.set(crs.proj, transformer));
  return transformer;
}

/** The part of `window` that the source's bounds cover, on any copy of the world. It may be empty. */
function clipToSource(transformer: Transformer, target: Viewport, window: PixelWindow): PixelWindow {
  const { sourceBounds, targetPeriod: period } = transformer;
  if (!sourceBounds) return window;
  const [minX, minY, maxX, maxY] = sourceBounds;
  const [west, stepX, , north, , stepY] = geoTransformOf(target);
  const [windowWest, windowEast] = [window.left, window.left + window.width].map((x) => west + x * stepX);
  const firstShift = period ? Math.ceil((windowWest - maxX) / period) * period : 0;
  const lastShift = period ? Math.floor((windowEast - minX) / period) * period : 0;
  const [left, top] = [(minX + firstShift - west) / stepX, (maxY - north) / stepY].map(Math.floor);
  const [right, bottom] = [(maxX + lastShift - west) / stepX, (minY - north) / stepY].map(Math.ceil);
  return intersect(window, { left, top, width: right - left, height: bottom - top });
}

/** The patches of a window of the target that may show some of the source. */
export function meshWindow(source: SourceGeometry, target: Viewport, window: PixelWindow): Patch[] {
  const transformer = transformerFor(source, target.crs);
  const clipped = clipToSource(transformer, target, window);
  if (!(clipped.width > 0 && clipped.height > 0)) return [];
  const [west, stepX, , north, , stepY] = geoTransformOf(target);
  const locate: Locate = (column, row) =>
    transformer.toSourcePixel(west + column * stepX, north + row * stepY);
  return meshPatches(locate, clipped, source.levels[0]);
}
