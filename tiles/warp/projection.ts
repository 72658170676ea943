// Relates the pixels of a target to those of a source.
import { type Bounds, type Crs, createTransform, type Transform, worldWidth } from "../../core/crs/index.js";
import { footprint, type SourceGeometry } from "../grid/footprint.js";
import { crsToPixel, pixelToCrs } from "../raster/placement.js";
import type { PixelWindow } from "../raster/source.js";
import { interpolate, type Locate, meshPatches, type Patch } from "./mesh.js";

/** A north-up picture to be made. */
export interface WarpTarget {
  crs: Crs;
  bounds: Bounds;
  width: number;
  height: number;
}

interface Link {
  toSourcePixel: Transform;
  /** In the target's CRS. Far outside it, a projection may fold back onto the image. */
  reach?: Bounds;
  targetPeriod?: number;
}

/** A footprint comes from samples, so the true one may bulge past it. */
const REACH_MARGIN = 0.05;
const MAX_LINKS_PER_SOURCE = 16;
const links = new WeakMap<SourceGeometry, Map<string, Link>>();

function createLink(source: SourceGeometry, crs: Crs): Link {
  const transform = createTransform(crs, source.crs);
  const { width, height } = source.levels[0];
  const [centreX] = pixelToCrs(source.geoTransform, width / 2, height / 2);
  const period = worldWidth(source.crs);
  const toSourcePixel: Transform = (targetX, targetY) => {
    const point = transform(targetX, targetY);
    if (!point) return undefined;
    const turns = period ? Math.round((point[0] - centreX) / period) * period : 0;
    return crsToPixel(source.geoTransform, point[0] - turns, point[1]);
  };

  const box = footprint(source, crs);
  if (!box) return { toSourcePixel };
  const margin = REACH_MARGIN * Math.max(box[2] - box[0], box[3] - box[1]);
  const reach: Bounds = [box[0] - margin, box[1] - margin, box[2] + margin, box[3] + margin];
  return { toSourcePixel, reach, targetPeriod: worldWidth(crs) };
}

function linkBetween(source: SourceGeometry, crs: Crs): Link {
  const known = links.get(source) ?? new Map<string, Link>();
  if (known.size > MAX_LINKS_PER_SOURCE) known.clear();
  const link = known.get(crs.proj) ?? createLink(source, crs);
  links.set(source, known.set(crs.proj, link));
  return link;
}

/** The part of `window` that the source can reach, on any turn of the globe. */
function reachedWindow(link: Link, target: WarpTarget, window: PixelWindow): PixelWindow | undefined {
  const { reach, targetPeriod: period } = link;
  if (!reach) return window;
  const [west, south, east, north] = target.bounds;
  const [perColumn, perRow] = [(east - west) / target.width, (north - south) / target.height];
  const [windowWest, windowEast] = [window.left, window.left + window.width].map((x) => west + x * perColumn);
  const firstShift = period ? Math.ceil((windowWest - reach[2]) / period) * period : 0;
  const lastShift = period ? Math.floor((windowEast - reach[0]) / period) * period : 0;
  const left = Math.max(window.left, Math.floor((reach[0] + firstShift - west) / perColumn));
  const right = Math.min(window.left + window.width, Math.ceil((reach[2] + lastShift - west) / perColumn));
  const top = Math.max(window.top, Math.floor((north - reach[3]) / perRow));
  const bottom = Math.min(window.top + window.height, Math.ceil((north - reach[1]) / perRow));
  return left < right && top < bottom ? { left, top, width: right - left, height: bottom - top } : undefined;
}

/** The patches of a window of the target that may show some of the source. */
export function projectWindow(source: SourceGeometry, target: WarpTarget, window: PixelWindow): Patch[] {
  const link = linkBetween(source, target.crs);
  const reached = reachedWindow(link, target, window);
  if (!reached) return [];
  const [west, south, east, north] = target.bounds;
  const [perColumn, perRow] = [(east - west) / target.width, (north - south) / target.height];
  const locate: Locate = (column, row) => link.toSourcePixel(west + column * perColumn, north - row * perRow);
  return meshPatches(locate, reached, source.levels[0]);
}

/** An overview may be this much coarser than the target, which allows for sizes that were rounded. */
const OVERVIEW_SLACK = 1.05;

/** The coarsest level that still has the detail that a patch shows. */
export function levelFor(
  { levels, levelSlack = OVERVIEW_SLACK }: SourceGeometry,
  { scale }: Pick<Patch, "scale">,
): number {
  const { width, height } = levels[0];
  const level = levels.findLastIndex(
    (level) => width / level.width <= scale[0] * levelSlack && height / level.height <= scale[1] * levelSlack,
  );
  return Math.max(level, 0);
}

/**
 * For each pixel of the window, the x and y at which its centre falls in level 0 of the source. They may
 * lie outside the image, or be NaN.
 */
export function sourcePositions(patches: Patch[], window: PixelWindow): Float64Array {
  const positions = new Float64Array(2 * window.width * window.height).fill(Number.NaN);
  for (const { left, top, width, height, corners } of patches) {
    for (let row = 0; row < height; row++) {
      const [startX, startY] = interpolate(corners, 0, row / (height - 1 || 1));
      const [endX, endY] = interpolate(corners, 1, row / (height - 1 || 1));
      let at = 2 * ((top - window.top + row) * window.width + left - window.left);
      for (let column = 0; column < width; column++) {
        const share = column / (width - 1 || 1);
        positions[at++] = startX + (endX - startX) * share;
        positions[at++] = startY + (endY - startY) * share;
      }
    }
  }
  return positions;
}
