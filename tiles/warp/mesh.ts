// An approximate transformer, like GDAL's: cuts a target into patches, within each of which source positions are
// interpolated bilinearly from the corners.
import type { Point } from "../../core/geo/extent.js";
import type { PixelWindow } from "../raster/source.js";

/** From a position in target pixels to one in source pixels. A pixel's centre is at +0.5 in both. */
export type Locate = (column: number, row: number) => Point | undefined;

export interface Patch extends PixelWindow {
  /** Where the centres of the corner pixels fall: top left, top right, bottom left, bottom right. */
  corners: [Point, Point, Point, Point];
  /** How many source columns and rows one target pixel spans. */
  scale: Point;
}

type Size = Pick<PixelWindow, "width" | "height">;

const TOLERANCE_TARGET_PIXELS = 1 / 8;
const MAX_PARTS = 8;
/** A patch this small with no probe on the Earth is taken to be all off it. */
const OFF_EARTH_PIXELS = 16;
/** Off centre, since an S-shaped error, as in Mercator across the equator, is zero in the middle. */
const PROBES: Point[] = [
  [1 / 3, 0],
  [2 / 3, 1],
  [0, 2 / 3],
  [1, 1 / 3],
  [1 / 2, 1 / 2],
];
const CORNERS: Point[] = [
  [0, 0],
  [1, 0],
  [0, 1],
  [1, 1],
];

/** `across` and `down` run from 0 to 1. */
export function interpolate([a, b, c, d]: Patch["corners"], across: number, down: number): Point {
  const along = (axis: number): number => {
    const top = a[axis] + (b[axis] - a[axis]) * across;
    return top + (c[axis] + (d[axis] - c[axis]) * across - top) * down;
  };
  return [along(0), along(1)];
}

export function splitWindow(
  { left, top, width, height }: PixelWindow,
  columns: number,
  rows: number,
): PixelWindow[] {
  const cut = (length: number, parts: number, index: number): number => Math.floor((length * index) / parts);
  const windows: PixelWindow[] = [];
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const [x, y] = [cut(width, columns, column), cut(height, rows, row)];
      const size = { width: cut(width, columns, column + 1) - x, height: cut(height, rows, row + 1) - y };
      if (size.width > 0 && size.height > 0) windows.push({ left: left + x, top: top + y, ...size });
    }
  }
  return windows;
}

/** A finite difference. The smaller of the two one-sided ones is used, as the other may cross a discontinuity. */
function stepAt(locate: Locate, { left, top }: PixelWindow, here: Point, [across, down]: Point): Point {
  const steps = [-0.25, 0.25].flatMap((shift): Point[] => {
    const near = locate(left + 0.5 + shift * across, top + 0.5 + shift * down);
    return near ? [[(near[0] - here[0]) / shift, (near[1] - here[1]) / shift]] : [];
  });
  return steps.sort((a, b) => Math.hypot(...a) - Math.hypot(...b))[0] ?? [1, 1];
}

/** How the source position changes from one target pixel to the next, across and down. */
function jacobian(locate: Locate, window: PixelWindow, [a, b, c, d]: Point[]): [Point, Point] {
  const mean = (from: Point, to: Point, from2: Point, to2: Point, pixels: number): Point => [
    (to[0] - from[0] + to2[0] - from2[0]) / (2 * pixels),
    (to[1] - from[1] + to2[1] - from2[1]) / (2 * pixels),
  ];
  return [
    window.width > 1 ? mean(a, b, c, d, window.width - 1) : stepAt(locate, window, a, [1, 0]),
    window.height > 1 ? mean(a, c, b, d, window.height - 1) : stepAt(locate, window, a, [0, 1]),
  ];
}

function missesImage(points: Point[], margin: number, { width, height }: Size): boolean {
  return (
    points.every(([x]) => x < -margin) ||
    points.every(([x]) => x > width + margin) ||
    points.every(([, y]) => y < -margin) ||
    points.every(([, y]) => y > height + margin)
  );
}

/** Gives the window as one patch, or the smaller windows to try in its place. */
function fitOrSplit(locate: Locate, window: PixelWindow, image: Size): Patch | PixelWindow[] {
  const { left, top, width, height } = window;
  const at = ([across, down]: Point): Point | undefined =>
    locate(left + 0.5 + across * (width - 1), top + 0.5 + down * (height - 1));
  const points = [...CORNERS, ...PROBES].map(at).filter((point) => point !== undefined);
  if (points.length === 0 && Math.max(width, height) <= OFF_EARTH_PIXELS) return [];
  if (points.length < CORNERS.length + PROBES.length) return splitWindow(window, 2, 2);

  const corners = points.slice(0, 4) as Patch["corners"];
  const residuals = PROBES.map((probe, index): Point => {
    const guess = interpolate(corners, ...probe);
    return [points[4 + index][0] - guess[0], points[4 + index][1] - guess[1]];
  });
  if (missesImage(points, 4 * Math.max(...residuals.flat().map(Math.abs)), image)) return [];

  const [across, down] = jacobian(locate, window, corners);
  const scale: Point = [Math.hypot(across[0], down[0]), Math.hypot(across[1], down[1])];
  const errors = residuals.map(
    ([x, y]) => Math.hypot(x / scale[0] || 0, y / scale[1] || 0) / TOLERANCE_TARGET_PIXELS,
  );
  if (Math.max(...errors) <= 1 || width * height === 1) return { ...window, corners, scale };

  // The error falls with the square of the size.
  const parts = (error: number): number =>
    Math.min(MAX_PARTS, Math.max(1, Math.ceil(1.1 * Math.sqrt(error))));
  const columns = Math.min(width, parts(Math.max(errors[0], errors[1])));
  const rows = Math.min(height, parts(Math.max(errors[2], errors[3])));
  return columns * rows > 1 ? splitWindow(window, columns, rows) : splitWindow(window, 2, 2);
}

/** The patches of `window` that may show some of the image. Neighbours mostly follow each other. */
export function meshPatches(locate: Locate, window: PixelWindow, image: Size): Patch[] {
  const result = fitOrSplit(locate, window, image);
  return Array.isArray(result) ? result.flatMap((part) => meshPatches(locate, part, image)) : [result];
}
