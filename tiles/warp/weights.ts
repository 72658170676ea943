// The weights of the blending kernels, as the tables that assembly/blend.ts reads.
import type { Blending } from "./resampling.js";

/** A position within a source pixel is rounded to one of this many phases, as in a polyphase filter. */
const PHASES = 128;
/** Below this scale the kernel is not widened, as in GDAL. */
const MIN_WIDENED_SCALE = 1.05;
const SCALE_STEPS = 32;
const MAX_CACHED = 512;

export interface Weights {
  /** In source pixels. */
  radius: number;
  taps: number;
  /** By phase and tap, summing to 1. */
  exact: Float32Array;
  /** By phase and tap, summing to 2^7. */
  down: Int16Array;
  /** By phase and group of four taps, in the order 0, 2, 1, 3, summing to 2^14. */
  across: Int16Array;
}

function sinc(x: number): number {
  return x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x);
}

const KERNELS: Record<Exclude<Blending, "average">, { radius: number; at(distance: number): number }> = {
  bilinear: { radius: 1, at: (x) => 1 - x },
  cubic: {
    radius: 2,
    at: (x) => (x < 1 ? 1.5 * x ** 3 - 2.5 * x ** 2 + 1 : -0.5 * x ** 3 + 2.5 * x ** 2 - 4 * x + 2),
  },
  cubicspline: { radius: 2, at: (x) => (x < 1 ? x ** 3 / 2 - x ** 2 + 2 / 3 : (2 - x) ** 3 / 6) },
  lanczos: { radius: 3, at: (x) => sinc(x) * sinc(x / 3) },
};

function scaledKernel(method: Blending, scale: number): { radius: number; at(distance: number): number } {
  if (method === "average") {
    // How much of a source pixel the target pixel covers.
    const radius = (scale + 1) / 2;
    return { radius, at: (x) => Math.min(radius - x, scale, 1) };
  }
  const { radius, at } = KERNELS[method];
  return { radius: radius * scale, at: (x) => at(x / scale) };
}

/** Rounds the running sum, so that the integers add up to `total` exactly and flat colour stays as it is. */
function toIntegerWeights(weights: number[], total: number): number[] {
  let sum = 0;
  return weights.map((weight) => {
    const before = Math.round(sum * total);
    sum += weight;
    return Math.round(sum * total) - before;
  });
}

function createWeights(method: Blending, scale: number): Weights {
  const { radius, at } = scaledKernel(method, scale);
  const taps = Math.ceil(2 * radius);
  const padded = 4 * Math.ceil(taps / 4);
  const exact = new Float32Array(PHASES * taps);
  const down = new Int16Array(PHASES * taps);
  const across = new Int16Array(PHASES * padded);
  for (let phase = 0; phase < PHASES; phase++) {
    const raw: number[] = [];
    for (let tap = 0; tap < taps; tap++) {
      const distance = Math.abs(tap + 1 - phase / PHASES - radius);
      raw.push(distance < radius ? at(distance) : 0);
    }
    const sum = raw.reduce((a, b) => a + b);
    const weights = raw.map((weight) => weight / sum);
    exact.set(weights, phase * taps);
    down.set(toIntegerWeights(weights, 2 ** 7), phase * taps);
    toIntegerWeights(weights, 2 ** 14).forEach((weight, tap) => {
      const slot = tap % 4 === 1 || tap % 4 === 2 ? tap ^ 3 : tap;
      across[phase * padded + slot] = weight;
    });
  }
  return { radius, taps, exact, down, across };
}

const cache = new Map<string, Weights>();

/** `scale` is the number of source pixels to a target pixel. */
export function weightsFor(method: Blending, scale: number): Weights {
  const widened = scale >= MIN_WIDENED_SCALE || method === "average" ? scale : 1;
  const steps = Math.max(1, Math.round(widened * SCALE_STEPS));
  const key = `${method} ${steps}`;
  if (cache.size > MAX_CACHED) cache.clear();
  const weights = cache.get(key) ?? createWeights(method, steps / SCALE_STEPS);
  cache.set(key, weights);
  return weights;
}
