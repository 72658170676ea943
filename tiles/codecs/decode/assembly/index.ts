// Undoes the filters of PNG rows, one pixel at a time with its channels side by side in a vector.

const SUB = 1;
const UP = 2;
const AVERAGE = 3;
const PAETH = 4;
const OPAQUE: u32 = 0xff000000;

function widen(address: usize): v128 {
  return i16x8.extend_low_i8x16_u(v128.load32_zero(address));
}

function paeth(left: v128, above: v128, corner: v128): v128 {
  const fromAbove = i16x8.sub(above, corner);
  const fromLeft = i16x8.sub(left, corner);
  const leftCost = i16x8.abs(fromAbove);
  const aboveCost = i16x8.abs(fromLeft);
  const cornerCost = i16x8.abs(i16x8.add(fromAbove, fromLeft));
  const nearer = v128.bitselect(above, left, i16x8.gt_s(leftCost, aboveCost));
  return v128.bitselect(corner, nearer, i16x8.gt_s(i16x8.min_s(leftCost, aboveCost), cornerCost));
}

function unfilterRow(filter: i32, input: usize, channels: usize, output: usize, rowBytes: usize): void {
  const lowByte = i16x8.splat(255);
  const alpha: u32 = channels === 3 ? OPAQUE : 0;
  let left = i16x8.splat(0);
  let corner = left;
  for (const end = output + rowBytes; output < end; input += channels, output += 4) {
    const above = inline.always(widen(output - rowBytes));
    let predicted = i16x8.splat(0);
    if (filter === PAETH) predicted = inline.always(paeth(left, above, corner));
    else if (filter === AVERAGE) predicted = i16x8.shr_u(i16x8.add(left, above), 1);
    else if (filter === UP) predicted = above;
    else if (filter === SUB) predicted = left;
    left = v128.and(i16x8.add(inline.always(widen(input)), predicted), lowByte);
    corner = above;
    store<u32>(output, i32x4.extract_lane(i8x16.narrow_i16x8_u(left, left), 0) | alpha);
  }
}

/** Writes RGBA from rows of 1, 3 or 4 channels, after a row of zeros. Gives false for an unknown filter. */
export function unfilter(input: usize, width: usize, height: i32, channels: usize, output: usize): bool {
  for (let row = 0; row < height; row++, input += 1 + width * channels, output += 4 * width) {
    const filter = <i32>load<u8>(input);
    if (filter > PAETH) return false;
    unfilterRow(filter, input + 1, channels, output, 4 * width);
  }
  return true;
}

/** Each pixel's first byte is an index into a table of 256 colours. */
export function applyPalette(start: usize, count: usize, table: usize): void {
  for (let at = start; at < start + 4 * count; at += 4) {
    store<u32>(at, load<u32>(table + 4 * <usize>load<u8>(at)));
  }
}

export function clearTransparent(start: usize, count: usize): void {
  for (let at = start; at < start + 4 * count; at += 4) {
    if (load<u8>(at + 3) === 0) store<u32>(at, 0);
  }
}
