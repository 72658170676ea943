// Plans which source pixels to read for which patches, so that reads are few and none is large.
import type { Point } from "../../core/geo/extent.js";
import type { SourceGeometry } from "../grid/footprint.js";
import { intersect, type PixelWindow, type RasterLevel } from "../raster/source.js";
import { interpolate, type Patch, splitWindow } from "./mesh.js";
import { isBlending, type Resampling } from "./resampling.js";
import { weightsFor } from "./weights.js";

const MAX_WINDOW_PIXELS = 2 ** 21;
/** The kernels' signed 16.16 fixed-point positions must hold any position in a window. */
const MAX_WINDOW_SIDE = 2 ** 14;
/** A target pixel draws on at most this many source pixels a side. Any more are skipped. */
const MAX_BOX = 512;
/** Past this scale, boxes of pixels are averaged first, which is far cheaper than a wider kernel. */
const MAX_BLEND_SCALE = 4;
/** An overview may be this much coarser than the target, which allows for sizes that were rounded. */
const OVERVIEW_SLACK = 1.05;

/** A level of the source, averaged in boxes. Its pixels are called cells. */
export interface CellGrid {
  level: number;
  box: Point;
  /** The image's size in cells, the last of which may be partial. */
  size: Point;
}

/** One read, and the patches drawn from it. Both are in cells, and the window may overhang the image. */
export interface SourceRead {
  cellGrid: CellGrid;
  window: PixelWindow;
  patches: Patch[];
}

/** The pixels of a level that lie under a window of cells, which may overhang it. */
export function pixelsUnder(cells: PixelWindow, [x, y]: Point, { width, height }: RasterLevel): PixelWindow {
  const pixels = {
    left: cells.left * x,
    top: cells.top * y,
    width: cells.width * x,
    height: cells.height * y,
  };
  return intersect(pixels, { left: 0, top: 0, width, height });
}

/** The coarsest level that still has the detail that a patch shows. */
function levelFor({ levels, levelSlack = OVERVIEW_SLACK }: SourceGeometry, { scale }: Patch): number {
  const { width, height } = levels[0];
  const level = levels.findLastIndex(
    (level) => width / level.width <= scale[0] * levelSlack && height / level.height <= scale[1] * levelSlack,
  );
  return Math.max(level, 0);
}

function cellGridFor(source: SourceGeometry, patch: Patch, resampling: Resampling): CellGrid {
  const blends = isBlending(resampling);
  // An overview has lost the extremes and quantiles of the pixels beneath it.
  const level = blends || resampling === "near" || resampling === "mode" ? levelFor(source, patch) : 0;
  const { width, height } = source.levels[level];
  const boxSide = (scale: number): number =>
    blends && scale >= MAX_BLEND_SCALE ? Math.min(MAX_BOX, 2 ** Math.floor(Math.log2(scale / 2))) : 1;
  const boxWidth = boxSide((patch.scale[0] * width) / source.levels[0].width);
  const boxHeight = boxSide((patch.scale[1] * height) / source.levels[0].height);
  return { level, box: [boxWidth, boxHeight], size: [width / boxWidth, height / boxHeight] };
}

function inCells(source: SourceGeometry, patch: Patch, { size }: CellGrid, resampling: Resampling): Patch {
  const { width, height } = source.levels[0];
  const convert = ([x, y]: Point): Point => [(x * size[0]) / width, (y * size[1]) / height];
  const limit = isBlending(resampling) ? MAX_BLEND_SCALE : MAX_BOX;
  return {
    ...patch,
    corners: patch.corners.map(convert) as Patch["corners"],
    scale: convert(patch.scale).map((scale) => Math.min(scale, limit)) as Point,
  };
}

function windowUnder(patch: Patch, { size }: CellGrid, resampling: Resampling): PixelWindow | undefined {
  const [across, down] = [0, 1].map((axis) => {
    const positions = patch.corners.map((corner) => corner[axis]);
    const low = Math.max(0, Math.min(...positions));
    const high = Math.min(size[axis], Math.max(...positions));
    const scale = resampling === "near" ? 0 : patch.scale[axis];
    const margin = 1 + (isBlending(resampling) ? weightsFor(resampling, scale).radius : scale / 2);
    return low <= high ? [Math.floor(low - margin), Math.ceil(high + margin)] : undefined;
  });
  if (!across || !down) return undefined;
  return { left: across[0], top: down[0], width: across[1] - across[0], height: down[1] - down[0] };
}

function area({ width, height }: PixelWindow): number {
  return width * height;
}

function fits(window: PixelWindow): boolean {
  return area(window) <= MAX_WINDOW_PIXELS && Math.max(window.width, window.height) <= MAX_WINDOW_SIDE;
}

function union(a: PixelWindow, b: PixelWindow): PixelWindow {
  const [left, top] = [Math.min(a.left, b.left), Math.min(a.top, b.top)];
  const width = Math.max(a.left + a.width, b.left + b.width) - left;
  return { left, top, width, height: Math.max(a.top + a.height, b.top + b.height) - top };
}

function quarters(patch: Patch): Patch[] {
  const at = (column: number, row: number): Point =>
    interpolate(
      patch.corners,
      (column - patch.left) / (patch.width - 1 || 1),
      (row - patch.top) / (patch.height - 1 || 1),
    );
  return splitWindow(patch, 2, 2).map((part) => {
    const { left, top } = part;
    const [right, bottom] = [left + part.width - 1, top + part.height - 1];
    const corners: Patch["corners"] = [at(left, top), at(right, top), at(left, bottom), at(right, bottom)];
    return { ...part, scale: patch.scale, corners };
  });
}

export function planSourceReads(
  source: SourceGeometry,
  patches: Patch[],
  resampling: Resampling,
): SourceRead[] {
  const reads: SourceRead[] = [];
  function add(patch: Patch, cellGrid: CellGrid): void {
    const window = windowUnder(patch, cellGrid, resampling);
    if (!window) return;
    if (!fits(window)) {
      for (const part of quarters(patch)) add(part, cellGrid);
      return;
    }
    const last = reads.at(-1);
    if (last?.cellGrid.level === cellGrid.level && String(last.cellGrid.box) === String(cellGrid.box)) {
      const joined = union(last.window, window);
      if (fits(joined) && area(joined) <= 2 * (area(last.window) + area(window))) {
        last.window = joined;
        last.patches.push(patch);
        return;
      }
    }
    reads.push({ cellGrid, window, patches: [patch] });
  }

  for (const patch of patches) {
    const cellGrid = cellGridFor(source, patch, resampling);
    add(inCells(source, patch, cellGrid, resampling), cellGrid);
  }
  return reads;
}
