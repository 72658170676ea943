// Convolution along one row of a patch, with the tables of ../weights.ts.
import { meanPixel, weighted } from "./color";
import { pixelAt, pixels, stride, toFixed } from "./window";

let acrossTable: usize = 0;
let downTable: usize = 0;
let tapsAcross: i32 = 0;
let tapsDown: i32 = 0;
/** The offset from a position to its first tap. The fraction of their sum is the phase. */
let shiftX: i32 = 0;
let shiftY: i32 = 0;
/** Every kernel with a radius of one pixel equals the bilinear one, which has a faster path. */
let isBilinear = false;

const HALF_PHASE = 256;

export function setWeights(
  across: usize,
  columns: i32,
  radiusX: f64,
  down: usize,
  rows: i32,
  radiusY: f64,
): void {
  acrossTable = across;
  downTable = down;
  tapsAcross = columns;
  tapsDown = rows;
  isBilinear = radiusX === 1 && radiusY === 1;
  shiftX = toFixed(0.5 - radiusX) + HALF_PHASE;
  shiftY = toFixed(0.5 - radiusY) + HALF_PHASE;
}

function phase(position: i32): usize {
  return (position >> 9) & 127;
}

/** The channels of two pixels side by side, for a dot product with two weights. */
function pairLow(a: v128, b: v128): v128 {
  return i16x8.shuffle(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
}

function pairHigh(a: v128, b: v128): v128 {
  return i16x8.shuffle(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
}

/** The weights of the two passes multiply to 2^21. */
function storeSum(out: usize, sum: v128): void {
  const channels = i32x4.shr_s(sum, 21);
  const words = i16x8.narrow_i32x4_s(channels, channels);
  v128.store32_lane(out, i8x16.narrow_i16x8_u(words, words), 0);
}

/** V8 builds a vector constant anew at each use, but keeps one that was loaded in a register. */
const CONSTANTS = memory.data<i32>([1 << 20, (1 << 20) + (128 << 21), 0xc000c000, 0x00ff00ff, 0x00400040]);

/** Each 16-bit lane moves from `from` towards `to` by a fraction of 128, and comes out 128 times as large. */
function lerp(from: v128, to: v128, fraction: v128): v128 {
  return i16x8.add(i16x8.shl(from, 7), i16x8.mul(i16x8.sub(to, from), fraction));
}

/** Interpolates two channels of four pixels horizontally, by a fraction of 2^15, and rounds them to bytes. */
function lerpToBytes(left: v128, right: v128, fraction: v128, half: v128): v128 {
  return i16x8.shr_u(
    i16x8.add(i16x8.add(left, half), i16x8.q15mulr_sat_s(i16x8.sub(right, left), fraction)),
    7,
  );
}

/** Both halves of each lane hold the phase of its position. */
function phases(positions: v128): v128 {
  const high = i32x4.shl(positions, 16);
  return i16x8.shr_u(v128.or(high, i32x4.shr_u(high, 16)), 9);
}

/** Plain bilinear, four pixels at a time and with no tables. Gives how many pixels it drew. */
function bilinearSpan(out: usize, end: usize, x: i32, y: i32, stepX: i32, stepY: i32): i32 {
  const count = (i32(end - out) >> 4) << 2;
  const upper = pixels;
  const rowBytes = stride;
  const lower = upper + rowBytes;
  const evenBytes = v128.load32_splat(CONSTANTS, 12);
  const half = v128.load32_splat(CONSTANTS, 16);
  const strides = i32x4.splat(i32(rowBytes));
  const fourStepsX = i32x4.splat(4 * stepX);
  const fourStepsY = i32x4.splat(4 * stepY);
  let xs = i32x4(x, x + stepX, x + 2 * stepX, x + 3 * stepX);
  let ys = i32x4(y, y + stepY, y + 2 * stepY, y + 3 * stepY);
  for (; out + 16 <= end; out += 16, xs = i32x4.add(xs, fourStepsX), ys = i32x4.add(ys, fourStepsY)) {
    const offsets = i32x4.add(i32x4.mul(i32x4.shr_s(ys, 16), strides), i32x4.shl(i32x4.shr_s(xs, 16), 2));
    const a = usize(i32x4.extract_lane(offsets, 0));
    const b = usize(i32x4.extract_lane(offsets, 1));
    const c = usize(i32x4.extract_lane(offsets, 2));
    const d = usize(i32x4.extract_lane(offsets, 3));
    const upperAB = i32x4.shuffle(v128.load64_zero(upper + a), v128.load64_zero(upper + b), 0, 4, 1, 5);
    const upperCD = i32x4.shuffle(v128.load64_zero(upper + c), v128.load64_zero(upper + d), 0, 4, 1, 5);
    const lowerAB = i32x4.shuffle(v128.load64_zero(lower + a), v128.load64_zero(lower + b), 0, 4, 1, 5);
    const lowerCD = i32x4.shuffle(v128.load64_zero(lower + c), v128.load64_zero(lower + d), 0, 4, 1, 5);
    const upperLeft = i64x2.shuffle(upperAB, upperCD, 0, 2);
    const upperRight = i64x2.shuffle(upperAB, upperCD, 1, 3);
    const lowerLeft = i64x2.shuffle(lowerAB, lowerCD, 0, 2);
    const lowerRight = i64x2.shuffle(lowerAB, lowerCD, 1, 3);

    const down = inline.always(phases(ys));
    const across = i16x8.shl(inline.always(phases(xs)), 8);
    const evenLeft = inline.always(
      lerp(v128.and(upperLeft, evenBytes), v128.and(lowerLeft, evenBytes), down),
    );
    const evenRight = inline.always(
      lerp(v128.and(upperRight, evenBytes), v128.and(lowerRight, evenBytes), down),
    );
    const oddLeft = inline.always(lerp(i16x8.shr_u(upperLeft, 8), i16x8.shr_u(lowerLeft, 8), down));
    const oddRight = inline.always(lerp(i16x8.shr_u(upperRight, 8), i16x8.shr_u(lowerRight, 8), down));
    const odd = i16x8.shl(inline.always(lerpToBytes(oddLeft, oddRight, across, half)), 8);
    v128.store(out, v128.or(inline.always(lerpToBytes(evenLeft, evenRight, across, half)), odd));
  }
  return count;
}

/** Up to four taps by three: an image that shrinks by at most a half, as most do at their deepest zoom. */
function narrowSpan(out: usize, end: usize, x: i32, y: i32, stepX: i32, stepY: i32): void {
  const origin = pixels;
  const rowBytes = stride;
  const across = acrossTable;
  const down = downTable;
  const rows = tapsDown;
  const rounding = v128.load32_splat(CONSTANTS);
  for (; out < end; out += 4, x += stepX, y += stepY) {
    let at = origin + usize(y >> 16) * rowBytes + (usize(x >> 16) << 2);
    const weightsY = down + ((phase(y) * rows) << 1);
    let weight = v128.load16_splat(weightsY);
    let left = i16x8.mul(v128.load8x8_u(at), weight);
    let right = i16x8.mul(v128.load8x8_u(at, 8), weight);
    at += rowBytes;
    weight = v128.load16_splat(weightsY, 2);
    left = i16x8.add(left, i16x8.mul(v128.load8x8_u(at), weight));
    right = i16x8.add(right, i16x8.mul(v128.load8x8_u(at, 8), weight));
    if (rows === 3) {
      at += rowBytes;
      weight = v128.load16_splat(weightsY, 4);
      left = i16x8.add(left, i16x8.mul(v128.load8x8_u(at), weight));
      right = i16x8.add(right, i16x8.mul(v128.load8x8_u(at, 8), weight));
    }
    const sum = inline.always(sumAcross(left, right, across + (phase(x) << 3)));
    inline.always(storeSum(out, i32x4.add(sum, rounding)));
  }
}

/** The weighted sum of four pixels, two in each vector. */
function sumAcross(left: v128, right: v128, weights: usize): v128 {
  const even = i32x4.dot_i16x8_s(inline.always(pairLow(left, right)), v128.load32_splat(weights));
  return i32x4.add(
    even,
    i32x4.dot_i16x8_s(inline.always(pairHigh(left, right)), v128.load32_splat(weights, 4)),
  );
}

/** Any number of taps. Columns are summed around the value 128, so that overshoot still fits 16 bits. */
function wideSpan(out: usize, end: usize, x: i32, y: i32, stepX: i32, stepY: i32): void {
  const rowBytes = stride;
  const downBytes = usize(tapsDown) << 1;
  const acrossBytes = usize((tapsAcross + 3) >> 2) << 3;
  const rounding = v128.load32_splat(CONSTANTS, 4);
  const centering = v128.load32_splat(CONSTANTS, 8);
  for (; out < end; out += 4, x += stepX, y += stepY) {
    let column = pixels + usize(y >> 16) * rowBytes + (usize(x >> 16) << 2);
    const weightsX = acrossTable + phase(x) * acrossBytes;
    const weightsY = downTable + phase(y) * downBytes;
    let sum = rounding;
    for (let group: usize = 0; group < acrossBytes; group += 8, column += 16) {
      let left = centering;
      let right = centering;
      for (let tap: usize = 0, at = column; tap < downBytes; tap += 2, at += rowBytes) {
        const weight = v128.load16_splat(weightsY + tap);
        left = i16x8.add(left, i16x8.mul(v128.load8x8_u(at), weight));
        right = i16x8.add(right, i16x8.mul(v128.load8x8_u(at, 8), weight));
      }
      sum = i32x4.add(sum, inline.always(sumAcross(left, right, weightsX + group)));
    }
    inline.always(storeSum(out, sum));
  }
}

/** For a window without transparency. It takes the integer tables. */
export function opaqueSpan(out: usize, end: usize, x: i32, y: i32, stepX: i32, stepY: i32): void {
  const drawn = isBilinear ? bilinearSpan(out, end, x + shiftX, y + shiftY, stepX, stepY) : 0;
  const remainder = out + (drawn << 2);
  x += shiftX + drawn * stepX;
  y += shiftY + drawn * stepY;
  if (tapsAcross <= 4 && tapsDown <= 3) narrowSpan(remainder, end, x, y, stepX, stepY);
  else wideSpan(remainder, end, x, y, stepX, stepY);
}

/**
 * Transparent pixels add no colour, so nodata leaves no dark fringe. With `hardEdges`, alpha is that of the
 * nearest pixel, so that the images of a mosaic abut without a translucent seam. It takes the exact tables.
 */
export function maskedSpan(
  out: usize,
  end: usize,
  x: i32,
  y: i32,
  stepX: i32,
  stepY: i32,
  hardEdges: bool,
): void {
  for (; out < end; out += 4, x += stepX, y += stepY) {
    const nearest = inline.always(pixelAt(x, y));
    if (hardEdges && nearest >>> 24 === 0) continue;
    const firstX = x + shiftX;
    const firstY = y + shiftY;
    const weightsX = acrossTable + ((phase(firstX) * tapsAcross) << 2);
    const weightsY = downTable + ((phase(firstY) * tapsDown) << 2);
    let at = pixels + usize(firstY >> 16) * stride + (usize(firstX >> 16) << 2);
    let sum = f32x4.splat(0);
    for (let row = 0; row < tapsDown; row++, at += stride) {
      let rowSum = f32x4.splat(0);
      for (let offset = 0; offset < tapsAcross << 2; offset += 4) {
        const pixel = inline.always(weighted(load<u32>(at + offset)));
        rowSum = f32x4.add(rowSum, f32x4.mul(pixel, v128.load32_splat(weightsX + offset)));
      }
      sum = f32x4.add(sum, f32x4.mul(rowSum, v128.load32_splat(weightsY + (row << 2))));
    }
    const alpha = f32x4.extract_lane(sum, 3);
    if (hardEdges && alpha < 1) store<u32>(out, nearest);
    else store<u32>(out, inline.always(meanPixel(sum, hardEdges ? 255 : alpha)));
  }
}
