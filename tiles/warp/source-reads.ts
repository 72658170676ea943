// Plans which source pixels to read for which patches, so that reads are few and none is large.
import type { Point } from "../../core/crs/index.js";
import type { SourceGeometry } from "../grid/footprint.js";
import type { PixelWindow } from "../raster/source.js";
import { interpolate, type Patch, splitWindow } from "./mesh.js";
import { levelFor } from "./projection.js";
import { isBlending, type Resampling } from "./resampling.js";
import { weightsFor } from "./weights.js";

const MAX_WINDOW_PIXELS = 2 ** 21;
/** Positions in a window have 15 bits for whole pixels. */
const MAX_WINDOW_SIDE = 2 ** 14;
/** Past this many source pixels to a target pixel, the rest are left out. */
const MAX_BOX = 512;
/** Past this, boxes of pixels are averaged first, which is far cheaper than a wider kernel. */
const MAX_BLEND_SCALE = 4;

/** A level of the source, averaged in boxes. Its pixels are called cells. */
export interface Lattice {
  level: number;
  box: Point;
  /** The image's size in cells, the last of which may be partial. */
  size: Point;
}

/** One read, and the patches drawn from it. Both are in cells, and the window may overhang the image. */
export interface SourceRead {
  lattice: Lattice;
  window: PixelWindow;
  patches: Patch[];
}

function latticeFor(source: SourceGeometry, patch: Patch, resampling: Resampling): Lattice {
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

function inCells(source: SourceGeometry, patch: Patch, { size }: Lattice, resampling: Resampling): Patch {
  const { width, height } = source.levels[0];
  const convert = ([x, y]: Point): Point => [(x * size[0]) / width, (y * size[1]) / height];
  const limit = isBlending(resampling) ? MAX_BLEND_SCALE : MAX_BOX;
  return {
    ...patch,
    corners: patch.corners.map(convert) as Patch["corners"],
    scale: convert(patch.scale).map((scale) => Math.min(scale, limit)) as Point,
  };
}

function windowUnder(patch: Patch, { size }: Lattice, resampling: Resampling): PixelWindow | undefined {
  const [across, down] = [0, 1].map((axis) => {
    const positions = patch.corners.map((corner) => corner[axis]);
    const low = Math.max(0, Math.min(...positions));
    const high = Math.min(size[axis], Math.max(...positions));
    const scale = resampling === "near" ? 0 : patch.scale[axis];
    const margin = 1 + (isBlending(resampling) ? weightsFor(resampling, scale).radius : scale / 2);
    return low <= high ? [Math.floor(low - margin), Math.ceil(high + margin)] : undefined;
  });
  return (
    across &&
    down && { left: across[0], top: down[0], width: across[1] - across[0], height: down[1] - down[0] }
  );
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
    return {
      ...part,
      scale: patch.scale,
      corners: [at(left, top), at(right, top), at(left, bottom), at(right, bottom)],
    };
  });
}

export function planSourceReads(
  source: SourceGeometry,
  patches: Patch[],
  resampling: Resampling,
): SourceRead[] {
  const readings: SourceRead[] = [];
  function add(patch: Patch, lattice: Lattice): void {
    const window = windowUnder(patch, lattice, resampling);
    if (!window) return;
    if (!fits(window)) {
      for (const part of quarters(patch)) add(part, lattice);
      return;
    }
    const last = readings.at(-1);
    if (last?.lattice.level === lattice.level && String(last.lattice.box) === String(lattice.box)) {
      const joined = union(last.window, window);
      if (fits(joined) && area(joined) <= 2 * (area(last.window) + area(window))) {
        last.window = joined;
        last.patches.push(patch);
        return;
      }
    }
    readings.push({ lattice, window, patches: [patch] });
  }

  for (const patch of patches) {
    const lattice = latticeFor(source, patch, resampling);
    add(inCells(source, patch, lattice, resampling), lattice);
  }
  return readings;
}
