// From 8-bit samples to RGBA, four pixels at a time.

const ALPHA: i32 = 0xff000000;

function clearTransparent(pixels: v128): v128 {
  return v128.andnot(pixels, i32x4.eq(i32x4.shr_u(pixels, 24), i32x4.splat(0)));
}

/** From grey, grey and alpha, RGB or RGBA, by the number of bands. */
export function expandToRgba(input: usize, output: usize, count: u32, bands: u32): void {
  let lanes = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  if (bands === 1) lanes = i8x16(0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3);
  if (bands === 2) lanes = i8x16(0, 0, 0, 1, 2, 2, 2, 3, 4, 4, 4, 5, 6, 6, 6, 7);
  if (bands === 3) lanes = i8x16(0, 1, 2, 2, 3, 4, 5, 5, 6, 7, 8, 8, 9, 10, 11, 11);
  const opaque = i32x4.splat(ALPHA);
  const end = output + count * 4;
  let from = input;
  if (bands & 1) {
    for (let at = output; at < end; at += 16, from += bands * 4) {
      v128.store(at, v128.or(i8x16.swizzle(v128.load(from), lanes), opaque));
    }
    return;
  }
  for (let at = output; at < end; at += 16, from += bands * 4) {
    v128.store(at, inline.always(clearTransparent(i8x16.swizzle(v128.load(from), lanes))));
  }
}

/** From one band, through a table of 256 colours. */
export function lookUpBytes(input: usize, output: usize, count: u32, table: usize): void {
  for (let index: u32 = 0; index < count; index++) {
    store<u32>(output + (index << 2), load<u32>(table + ((<usize>load<u8>(input + index)) << 2)));
  }
}

/** Makes transparent the pixels whose red, green and blue are those of `color`. */
export function clearValue(start: usize, count: u32, color: u32): void {
  const wanted = i32x4.splat(color << 8);
  for (let at = start; at < start + count * 4; at += 16) {
    const pixels = v128.load(at);
    v128.store(at, v128.andnot(pixels, i32x4.eq(i32x4.shl(pixels, 8), wanted)));
  }
}

/** Makes transparent the pixels whose byte in `mask` is zero. */
export function clearMasked(start: usize, count: u32, mask: usize): void {
  for (let index: u32 = 0; index < count; index += 4) {
    const bytes = i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(mask + index)));
    const at = start + (index << 2);
    v128.store(at, v128.andnot(v128.load(at), i32x4.eq(bytes, i32x4.splat(0))));
  }
}
