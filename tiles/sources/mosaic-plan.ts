// Rasters that lie side by side on one pixel grid are joined before any resampling, which leaves no seam.

import { overlapOnEarth } from "../../core/crs/area-of-use.js";
import { isSameCrs, NO_CRS } from "../../core/crs/index.js";
import { type Bounds, WORLD_BOUNDS } from "../../core/geo/extent.js";
import { lonLatBounds } from "../formats/describe.js";
import { crsToPixel, pixelToCrs } from "../raster/placement.js";
import { intersect, type PixelWindow } from "../raster/source.js";
import type { RenderedRaster } from "./render-options/render-options.js";

/** How far a corner may lie from the grid, as world files round their numbers. */
const MAX_OFF_GRID_PIXELS = 0.02;

/** A raster, and where it lies in the pixels of the first raster of its group. */
interface Member {
  raster: RenderedRaster;
  window: PixelWindow;
  lonLat: Bounds;
}

/** Where a raster lies on the grid of another, or undefined if it is not on that grid. */
function windowOnGrid(grid: RenderedRaster, raster: RenderedRaster): PixelWindow | undefined {
  if (!isSameCrs(grid.crs, raster.crs) || grid.categorical !== raster.categorical) return undefined;
  const { width, height } = raster.levels[0].image;
  const onGrid = (column: number, row: number): number[] =>
    crsToPixel(grid.geoTransform, ...pixelToCrs(raster.geoTransform, column, row));
  const [left, top] = onGrid(0, 0).map(Math.round);
  const fits = (column: number, row: number): boolean => {
    const [x, y] = onGrid(column, row);
    return Math.hypot(x - left - column, y - top - row) <= MAX_OFF_GRID_PIXELS;
  };
  return fits(0, 0) && fits(width, 0) && fits(0, height) ? { left, top, width, height } : undefined;
}

function touch(a: Member, b: Member): boolean {
  const { width, height } = intersect(a.window, b.window);
  return width >= 0 && height >= 0;
}

/** Rasters that do not touch gain nothing from being joined, and would span empty ground. */
function connectedParts(members: Member[]): RenderedRaster[][] {
  const unvisited = new Set(members);
  const parts: RenderedRaster[][] = [];
  for (const start of unvisited) {
    const part = new Set([start]);
    for (const member of part) {
      unvisited.delete(member);
      for (const other of unvisited) if (touch(member, other)) part.add(other);
    }
    parts.push(members.filter((member) => part.has(member)).map((member) => member.raster));
  }
  return parts;
}

/** Groups of rasters, bottom first. Wherever two rasters overlap, the later one stays on top. */
export function groupRasters(rasters: RenderedRaster[]): RenderedRaster[][] {
  if (rasters.length === 1) return [rasters];
  const groups: Member[][] = [];
  for (const raster of rasters) {
    const lonLat: Bounds = raster.crs === NO_CRS ? WORLD_BOUNDS : lonLatBounds(raster);
    const nearest = groups.findLast(
      (group) =>
        windowOnGrid(group[0].raster, raster) ||
        group.some((member) => overlapOnEarth(member.lonLat, lonLat)),
    );
    const window = nearest && windowOnGrid(nearest[0].raster, raster);
    const { width, height } = raster.levels[0].image;
    if (window) nearest.push({ raster, window, lonLat });
    else groups.push([{ raster, window: { left: 0, top: 0, width, height }, lonLat }]);
  }
  return groups.flatMap(connectedParts);
}
