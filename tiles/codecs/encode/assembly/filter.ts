// PNG's row filters, sixteen bytes at a time. One filter serves the whole image.
import { packRow } from "./channels";

const SUB = 1;
const AVERAGE = 3;
const PAETH = 4;
const SAMPLE_EVERY_ROWS = 32;

function distance(a: v128, b: v128): v128 {
  return v128.or(i8x16.sub_sat_u(a, b), i8x16.sub_sat_u(b, a));
}

function atMost(a: v128, b: v128): v128 {
  return i8x16.eq(i8x16.min_u(a, b), a);
}

function paeth(left: v128, above: v128, corner: v128): v128 {
  const leftCost = inline.always(distance(above, corner));
  const aboveCost = inline.always(distance(left, corner));
  // The corner can win only when it lies between the two. Then its cost is the difference of theirs.
  const sameSide = i8x16.eq(inline.always(atMost(corner, left)), inline.always(atMost(corner, above)));
  const cornerCost = v128.or(sameSide, inline.always(distance(leftCost, aboveCost)));
  const nearer = v128.bitselect(left, above, inline.always(atMost(leftCost, aboveCost)));
  return v128.bitselect(nearer, corner, inline.always(atMost(i8x16.min_u(leftCost, aboveCost), cornerCost)));
}

/** Both rows have zeros before them. It may write 15 bytes past the row. */
function filterRow(filter: i32, row: usize, prior: usize, length: usize, channels: usize, out: usize): void {
  const one = i8x16.splat(i8(filter > 0));
  for (let at: usize = 0; at < length; at += 16) {
    const left = v128.load(row + at - channels);
    const above = v128.load(prior + at);
    let predicted = filter === SUB ? left : above;
    if (filter === PAETH) predicted = inline.always(paeth(left, above, v128.load(prior + at - channels)));
    else if (filter === AVERAGE)
      predicted = i8x16.sub(i8x16.avgr_u(left, above), v128.and(v128.xor(left, above), one));
    v128.store(out + at, i8x16.sub(v128.load(row + at), predicted));
  }
}

/** Large residuals are capped, as a sharp edge costs few more bits than a soft one. */
function rowCost(at: usize, length: usize): i32 {
  const cap = i8x16.splat(16);
  let sums = i32x4.splat(0);
  for (const end = at + length; at + 16 <= end; at += 16) {
    const sizes = i8x16.min_u(i8x16.abs(v128.load(at)), cap);
    sums = i32x4.add(sums, i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(sizes)));
  }
  sums = i32x4.add(sums, i32x4.shuffle(sums, sums, 2, 3, 0, 1));
  return i32x4.extract_lane(sums, 0) + i32x4.extract_lane(sums, 1);
}

/** Writes filtered PNG rows. `scratch` holds two rows of RGBA and 96 bytes. */
export function filterImage(
  pixels: usize,
  width: i32,
  height: i32,
  channels: i32,
  scratch: usize,
  out: usize,
): void {
  const length = usize(width * channels);
  let row = scratch + 16;
  let prior = row + length + 48;
  memory.fill(scratch, 0, 2 * length + 96);

  let best = PAETH;
  let minCost = i32.MAX_VALUE;
  for (let filter = PAETH; filter >= SUB; filter--) {
    let cost = 0;
    for (let y = min(height - 1, SAMPLE_EVERY_ROWS / 2); y > 0 && y < height; y += SAMPLE_EVERY_ROWS) {
      packRow(pixels + (((y - 1) * width) << 2), width, channels, prior);
      packRow(pixels + ((y * width) << 2), width, channels, row);
      filterRow(filter, row, prior, length, channels, out);
      cost += rowCost(out, length);
    }
    if (cost < minCost) best = filter;
    minCost = min(cost, minCost);
  }

  memory.fill(prior, 0, length);
  for (let y = 0; y < height; y++, out += length + 1) {
    packRow(pixels + ((y * width) << 2), width, channels, row);
    store<u8>(out, best);
    filterRow(best, row, prior, length, channels, out + 1);
    const spare = prior;
    prior = row;
    row = spare;
  }
}
