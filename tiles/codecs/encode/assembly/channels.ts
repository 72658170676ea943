// Turns RGBA into the narrowest rows that a PNG can hold without loss.

/** Bit 0: some pixel is not opaque. Bit 1: some pixel is not grey. The pixels are followed by copies of the last. */
export function channelTraits(at: usize, count: i32): i32 {
  let all = i32x4.splat(-1);
  let differences = i32x4.splat(0);
  for (const end = at + (usize(count) << 2); at < end; at += 16) {
    const four = v128.load(at);
    all = v128.and(all, four);
    differences = v128.or(differences, v128.xor(four, i32x4.shr_u(four, 8)));
  }
  const isOpaque = i32x4.all_true(i32x4.eq(i32x4.shr_u(all, 24), i32x4.splat(255)));
  return i32(!isOpaque) | (i32(v128.any_true(i32x4.shl(differences, 16))) << 1);
}

/** For one to four channels, which bytes of four RGBA pixels are kept. */
const PICKS = memory.data<u32>([
  0x0c080400, 0, 0, 0, 0x07040300, 0x0f0c0b08, 0, 0, 0x04020100, 0x09080605, 0x0e0d0c0a, 0, 0x03020100,
  0x07060504, 0x0b0a0908, 0x0f0e0d0c,
]);

/** It may write 16 bytes past the row. */
export function packRow(at: usize, width: i32, channels: i32, out: usize): void {
  const picks = v128.load(PICKS + ((channels - 1) << 4));
  for (const end = at + (usize(width) << 2); at < end; at += 16, out += channels << 2) {
    v128.store(out, i8x16.swizzle(v128.load(at), picks));
  }
}

const SLOTS = 2048;
/** A hash table of colours, with linear probing. A slot holds a palette index plus one, or 0 if it is empty. */
const INDEXES = memory.data(2 * SLOTS, 16);

/** Writes the palette, and PNG rows of indexes with no filter. Gives the number of colours, or 0 above 256. */
export function indexColors(at: usize, width: i32, height: i32, palette: usize, out: usize): i32 {
  memory.fill(INDEXES, 0, 2 * SLOTS);
  let colors = 0;
  // Rows from all over the image come first, so that a photograph passes 256 colours early.
  for (let row = height - 1; row > 0 && colors <= 256; row -= 1 + (height >> 3)) {
    colors = indexRow(at + ((row * width) << 2), palette, colors, out, out + width);
  }
  if (colors > 256) return 0;
  for (let row = 0; row < height; row++) {
    store<u8>(out++, 0);
    colors = indexRow(at + ((row * width) << 2), palette, colors, out, out + width);
    if (colors > 256) return 0;
    out += width;
  }
  return colors;
}

function indexRow(at: usize, palette: usize, colors: i32, out: usize, end: usize): i32 {
  for (; out < end; out++, at += 4) {
    const pixel = load<u32>(at);
    let slot = (pixel * 0x9e3779b1) >>> 21;
    let entry = i32(load<u16>(INDEXES + (slot << 1)));
    while (entry !== 0 && load<u32>(palette + ((entry - 1) << 2)) !== pixel) {
      slot = (slot + 1) & (SLOTS - 1);
      entry = load<u16>(INDEXES + (slot << 1));
    }
    if (entry === 0) {
      entry = ++colors;
      if (colors > 256) break;
      store<u32>(palette + ((entry - 1) << 2), pixel);
      store<u16>(INDEXES + (slot << 1), entry);
    }
    store<u8>(out, entry - 1);
  }
  return colors;
}
