// Draws patches from a window of source pixels. ../kernels.ts declares these functions to TypeScript.
import { maskedSpan, opaqueSpan } from "./blend";
import { rankSpan } from "./rank";
import { imageBottom, imageLeft, imageRight, imageTop, nearestSpan, toFixed } from "./window";

export { setWeights } from "./blend";
export { composite } from "./color";
export { averageBoxes, downsample } from "./downsample";
export { setRank } from "./rank";
export { alphaKinds, repeatEdges, setWindow } from "./window";

const NEAREST = 0;
const OPAQUE = 1;
const HARD_EDGES = 3;
const RANK = 4;

/** The columns of the current row whose centres fall on the image. */
let first: f64 = 0;
let end: f64 = 0;

function clipSpan(start: f64, step: f64, low: f64, high: f64): void {
  if (Math.abs(step) < 1e-12) {
    if (start < low || start >= high) end = 0;
    return;
  }
  const atLow = (low - start) / step;
  const atHigh = (high - start) / step;
  first = Math.max(first, Math.ceil(Math.min(atLow, atHigh)));
  end = Math.min(end, Math.ceil(Math.max(atLow, atHigh)));
}

/** The corners are positions in the window: a top left, b top right, c bottom left, d bottom right. */
export function drawPatch(
  kernel: i32,
  out: usize,
  outStride: usize,
  width: i32,
  height: i32,
  ax: f64,
  ay: f64,
  bx: f64,
  by: f64,
  cx: f64,
  cy: f64,
  dx: f64,
  dy: f64,
): void {
  for (let row = 0; row < height; row++, out += outStride) {
    const down = f64(row) / max(height - 1, 1);
    const startX = ax + (cx - ax) * down;
    const startY = ay + (cy - ay) * down;
    const acrossX = (bx + (dx - bx) * down - startX) / max(width - 1, 1);
    const acrossY = (by + (dy - by) * down - startY) / max(width - 1, 1);
    first = 0;
    end = width;
    clipSpan(startX, acrossX, imageLeft, imageRight);
    clipSpan(startY, acrossY, imageTop, imageBottom);
    if (first >= end) continue;

    const from = out + (usize(first) << 2);
    const to = out + (usize(end) << 2);
    const x = toFixed(startX + first * acrossX);
    const y = toFixed(startY + first * acrossY);
    const stepX = toFixed(acrossX);
    const stepY = toFixed(acrossY);
    if (kernel === NEAREST) nearestSpan(from, to, x, y, stepX, stepY);
    else if (kernel === OPAQUE) opaqueSpan(from, to, x, y, stepX, stepY);
    else if (kernel === RANK) rankSpan(from, to, x, y, stepX, stepY);
    else maskedSpan(from, to, x, y, stepX, stepY, kernel === HARD_EDGES);
  }
}
