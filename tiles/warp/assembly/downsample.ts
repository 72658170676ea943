// Averages whole boxes of pixels.
import { meanPixel, weighted } from "./color";

function boxMean(at: usize, strideBytes: usize, width: i32, height: i32): u32 {
  let sum = f32x4.splat(0);
  for (let row = 0; row < height; row++, at += strideBytes) {
    let rowSum = f32x4.splat(0);
    for (let column = 0; column < width; column++) {
      rowSum = f32x4.add(rowSum, inline.always(weighted(load<u32>(at + (column << 2)))));
    }
    sum = f32x4.add(sum, rowSum);
  }
  return inline.always(meanPixel(sum, f32x4.extract_lane(sum, 3) / f32(width * height)));
}

/** Boxes at the right and bottom edges may be smaller. */
export function averageBoxes(
  from: usize,
  to: usize,
  toStride: usize,
  width: i32,
  height: i32,
  boxWidth: i32,
  boxHeight: i32,
): void {
  for (let top = 0; top < height; top += boxHeight, to += toStride) {
    for (let left = 0, out = to; left < width; left += boxWidth, out += 4) {
      const at = from + ((top * width + left) << 2);
      store<u32>(out, boxMean(at, width << 2, min(boxWidth, width - left), min(boxHeight, height - top)));
    }
  }
}

/** The sums of the two boxes in two rows of four pixels. */
function boxSums(upper: v128, lower: v128): v128 {
  const left = i16x8.add(i16x8.extend_low_i8x16_u(upper), i16x8.extend_low_i8x16_u(lower));
  const right = i16x8.add(i16x8.extend_high_i8x16_u(upper), i16x8.extend_high_i8x16_u(lower));
  return i16x8.add(i64x2.shuffle(left, right, 0, 2), i64x2.shuffle(left, right, 1, 3));
}

function downsampleRow(at: usize, rowBytes: usize, out: usize): void {
  const end = at + rowBytes;
  for (; at + 16 <= end; at += 16, out += 8) {
    const sums = inline.always(boxSums(v128.load(at), v128.load(at + rowBytes)));
    const alphas = i16x8.extract_lane_u(sums, 3) + i16x8.extract_lane_u(sums, 7);
    if (alphas === 8 * 255 || alphas === 0) {
      // Rounds half to even. Rounding up would make each zoom brighter than the last.
      const one = i16x8.splat(1);
      const means = i16x8.shr_u(i16x8.add(i16x8.add(sums, one), v128.and(i16x8.shr_u(sums, 2), one)), 2);
      v128.store64_lane(out, i8x16.narrow_i16x8_u(means, means), 0);
    } else {
      store<u32>(out, boxMean(at, rowBytes, 2, 2));
      store<u32>(out, boxMean(at + 8, rowBytes, 2, 2), 4);
    }
  }
  if (at < end) store<u32>(out, boxMean(at, rowBytes, 2, 2));
}

/** Averages boxes of 2 x 2 pixels, in a square whose side is even. */
export function downsample(from: usize, side: usize, to: usize): void {
  for (let row: usize = 0; row < side; row += 2)
    downsampleRow(from + row * side * 4, side * 4, to + row * side);
}
