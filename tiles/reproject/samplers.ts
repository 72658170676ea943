// The resampling methods on plain numbers. The warper's own kernels know only 8-bit RGBA.
import type { Point } from "../../core/geo/extent.js";
import { type Blending, QUANTILES, type Ranking, rankRadius } from "../warp/resampling.js";
import { weightsFor } from "../warp/weights.js";

/** Gives the value at a position in a band, or NaN. The band has a margin as wide as the method's radius. */
type Sampler = (x: number, y: number) => number;

export function convolutionSampler(
  band: Float64Array,
  stride: number,
  method: Blending,
  scale: Point,
): Sampler {
  const [across, down] = scale.map((side) => weightsFor(method, side));
  const phases = across.exact.length / across.taps;
  return (x, y) => {
    if (method !== "average" && Number.isNaN(band[Math.floor(y) * stride + Math.floor(x)])) return Number.NaN;
    const left = Math.round((x + 0.5 - across.radius) * phases);
    const top = Math.round((y + 0.5 - down.radius) * phases);
    const [acrossAt, downAt] = [(left % phases) * across.taps, (top % phases) * down.taps];
    let at = Math.floor(top / phases) * stride + Math.floor(left / phases);
    let sum = 0;
    let weights = 0;
    for (let row = 0; row < down.taps; row++, at += stride) {
      for (let column = 0; column < across.taps; column++) {
        const weight = down.exact[downAt + row] * across.exact[acrossAt + column];
        const term = band[at + column] * weight;
        if (Number.isNaN(term)) continue;
        sum += term;
        weights += weight;
      }
    }
    return sum / weights;
  };
}

function mode(sorted: Float64Array): number {
  let best = 0;
  let bestLength = 0;
  for (let start = 0, end = 1; start < sorted.length; end++) {
    if (sorted[end] === sorted[start]) continue;
    if (end - start > bestLength) [best, bestLength] = [start, end - start];
    start = end;
  }
  return sorted[best];
}

export function rankSampler(band: Float64Array, stride: number, method: Ranking, scale: Point): Sampler {
  const [radiusX, radiusY] = scale.map((side) => rankRadius(method, side));
  const found = new Float64Array(Math.ceil(2 * radiusX + 2) * Math.ceil(2 * radiusY + 2));
  return (x, y) => {
    let count = 0;
    for (let row = Math.floor(y - radiusY); row <= y + radiusY; row++) {
      for (let column = Math.floor(x - radiusX); column <= x + radiusX; column++) {
        const value = band[row * stride + column];
        if (!Number.isNaN(value)) found[count++] = value;
      }
    }
    if (count <= 1) return count === 1 ? found[0] : Number.NaN;
    const sorted = found.subarray(0, count).sort();
    return method === "mode" ? mode(sorted) : sorted[Math.max(0, Math.ceil(QUANTILES[method] * count) - 1)];
  };
}
