// Picks the maximum frequent colour, or a quantile of each channel, among the pixels under a target pixel.
import { imageBottom, imageLeft, imageRight, imageTop, pixelAt, pixels, stride, toFixed } from "./window";

/** For the mode and the inner quantiles, a larger area is sampled at this many points a side. */
const MAX_SIDE = 16;
const SAMPLES = memory.data(MAX_SIDE * MAX_SIDE * 4, 16);
const COUNTS = memory.data(MAX_SIDE * MAX_SIDE * 4, 16);

let quantile: f64 = 0;
let radiusX: i32 = 0;
let radiusY: i32 = 0;

/** A negative `fraction` asks for the mode. The radius is from a target pixel's centre, in source pixels. */
export function setRank(fraction: f64, across: f64, down: f64): void {
  quantile = fraction;
  radiusX = toFixed(across);
  radiusY = toFixed(down);
}

function extreme(left: i32, top: i32, right: i32, bottom: i32): u32 {
  let minimum = i32x4.splat(-1);
  let maximum = i32x4.splat(0);
  for (let row = top; row <= bottom; row++) {
    for (let column = left; column <= right; column++) {
      const pixel = load<u32>(pixels + row * stride + (column << 2));
      if (pixel >>> 24 === 0) continue;
      minimum = i8x16.min_u(minimum, i32x4.splat(pixel));
      maximum = i8x16.max_u(maximum, i32x4.splat(pixel));
    }
  }
  return i32x4.extract_lane(quantile === 0 && v128.any_true(maximum) ? minimum : maximum, 0);
}

/** Copies the pixels that are not transparent to SAMPLES. Gives their number, or 0 when they are the minority. */
function gather(left: i32, top: i32, right: i32, bottom: i32): i32 {
  let count = 0;
  let seen = 0;
  for (let row = top; row <= bottom; row += (bottom - top) / MAX_SIDE + 1) {
    for (let column = left; column <= right; column += (right - left) / MAX_SIDE + 1, seen++) {
      const pixel = load<u32>(pixels + row * stride + (column << 2));
      if (pixel >>> 24 !== 0) store<u32>(SAMPLES + (count++ << 2), pixel);
    }
  }
  return 2 * count >= seen ? count : 0;
}

/** A tie goes to `nearest`, which keeps the picture from drifting to one side. */
function mode(count: i32, nearest: u32): u32 {
  let distinctBytes = 0;
  let best: u32 = 0;
  let bestScore = 0;
  for (let index = 0; index < count; index++) {
    const pixel = load<u32>(SAMPLES + (index << 2));
    let slot = 0;
    while (slot < distinctBytes && load<u32>(SAMPLES + slot) !== pixel) slot += 4;
    let score = i32(pixel === nearest) + 2;
    if (slot < distinctBytes) score = load<i32>(COUNTS + slot) + 2;
    else distinctBytes += 4;
    store<u32>(SAMPLES + slot, pixel);
    store<i32>(COUNTS + slot, score);
    if (score <= bestScore) continue;
    best = pixel;
    bestScore = score;
  }
  return best;
}

/** Finds the value bit by bit, in all channels at once. */
function quantileOf(count: i32): u32 {
  const rank = i16x8.splat(i16(Math.ceil(quantile * count)));
  let value = i16x8.splat(0);
  for (let bit: i16 = 128; bit > 0; bit >>= 1) {
    const trial = v128.or(value, i16x8.splat(bit));
    let below = i16x8.splat(0);
    for (let index = 0; index < count; index++) {
      below = i16x8.sub(below, i16x8.lt_s(v128.load8x8_u(SAMPLES + (index << 2)), trial));
    }
    value = v128.bitselect(trial, value, i16x8.lt_s(below, rank));
  }
  return i32x4.extract_lane(i8x16.narrow_i16x8_u(value, value), 0);
}

export function rankSpan(out: usize, end: usize, x: i32, y: i32, stepX: i32, stepY: i32): void {
  const firstColumn = i32(imageLeft);
  const firstRow = i32(imageTop);
  const lastColumn = i32(Math.ceil(imageRight)) - 1;
  const lastRow = i32(Math.ceil(imageBottom)) - 1;
  for (; out < end; out += 4, x += stepX, y += stepY) {
    const left = max((x - radiusX) >> 16, firstColumn);
    const top = max((y - radiusY) >> 16, firstRow);
    const right = min((x + radiusX) >> 16, lastColumn);
    const bottom = min((y + radiusY) >> 16, lastRow);
    if (quantile === 0 || quantile === 1) {
      store<u32>(out, extreme(left, top, right, bottom));
      continue;
    }
    const count = gather(left, top, right, bottom);
    if (count > 0) store<u32>(out, quantile < 0 ? mode(count, pixelAt(x, y)) : quantileOf(count));
  }
}
