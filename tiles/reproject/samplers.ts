// The resampling methods on plain numbers. The warper's own kernels know only 8-bit RGBA.
import type { Point } from "../../core/crs/index.js";
import { type Blending, isBlending, type Ranking, type Resampling } from "../warp/resampling.js";
import { weightsFor } from "../warp/weights.js";

/** Gives the value at a position in a plane, or NaN. The plane has a margin as wide as the method reaches. */
export type Sampler = (x: number, y: number) => number;

const QUANTILES = { min: 0, q1: 0.25, med: 0.5, q3: 0.75, max: 1 };
/** A pixel that is merely grazed does not count as covered. */
const GRAZE = 0.01;

function blender(plane: Float64Array, stride: number, method: Blending, scale: Point): Sampler {
  const [across, down] = scale.map((side) => weightsFor(method, side));
  const phases = across.exact.length / across.taps;
  return (x, y) => {
    if (method !== "average" && Number.isNaN(plane[Math.floor(y) * stride + Math.floor(x)]))
      return Number.NaN;
    const left = Math.round((x + 0.5 - across.radius) * phases);
    const top = Math.round((y + 0.5 - down.radius) * phases);
    const [acrossAt, downAt] = [(left % phases) * across.taps, (top % phases) * down.taps];
    let at = Math.floor(top / phases) * stride + Math.floor(left / phases);
    let sum = 0;
    let weights = 0;
    for (let row = 0; row < down.taps; row++, at += stride) {
      for (let column = 0; column < across.taps; column++) {
        const weight = down.exact[downAt + row] * across.exact[acrossAt + column];
        const share = plane[at + column] * weight;
        if (Number.isNaN(share)) continue;
        sum += share;
        weights += weight;
      }
    }
    return sum / weights;
  };
}

function commonest(sorted: Float64Array): number {
  let best = 0;
  let bestLength = 0;
  for (let start = 0, end = 1; start < sorted.length; end++) {
    if (sorted[end] === sorted[start]) continue;
    if (end - start > bestLength) [best, bestLength] = [start, end - start];
    start = end;
  }
  return sorted[best];
}

function ranker(plane: Float64Array, stride: number, method: Ranking, scale: Point): Sampler {
  // The mode counts the pixels whose centres are covered. The others count every pixel that is touched.
  const [reachX, reachY] = scale.map((side) => Math.max(0, side / 2 - (method === "mode" ? 0.5 : GRAZE)));
  const found = new Float64Array(Math.ceil(2 * reachX + 2) * Math.ceil(2 * reachY + 2));
  return (x, y) => {
    let count = 0;
    for (let row = Math.floor(y - reachY); row <= y + reachY; row++) {
      for (let column = Math.floor(x - reachX); column <= x + reachX; column++) {
        const value = plane[row * stride + column];
        if (!Number.isNaN(value)) found[count++] = value;
      }
    }
    if (count <= 1) return count === 1 ? found[0] : Number.NaN;
    const sorted = found.subarray(0, count).sort();
    return method === "mode"
      ? commonest(sorted)
      : sorted[Math.max(0, Math.ceil(QUANTILES[method] * count) - 1)];
  };
}

export function createSampler(
  plane: Float64Array,
  stride: number,
  method: Exclude<Resampling, "near">,
  scale: Point,
): Sampler {
  return isBlending(method) ? blender(plane, stride, method, scale) : ranker(plane, stride, method, scale);
}
