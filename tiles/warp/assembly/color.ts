// One pixel as four floats, for the sums in which alpha weighs the colour.

/** The pixel's red, green, blue and 1, each times its alpha. */
export function weighted(pixel: u32): v128 {
  const bytes = i32x4.splat((pixel & 0xffffff) | 0x1000000);
  const channels = f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(bytes)));
  return f32x4.mul(channels, f32x4.splat(f32(i32(pixel >>> 24))));
}

/** The mean colour of a sum of weighted pixels, with that alpha. A transparent pixel is all zeros. */
export function meanPixel(sum: v128, alpha: f32): u32 {
  if (alpha < 0.5) return 0;
  const mean = f32x4.div(sum, f32x4.splat(f32x4.extract_lane(sum, 3)));
  const rounded = i32x4.trunc_sat_f32x4_s(f32x4.nearest(f32x4.replace_lane(mean, 3, alpha)));
  const words = i16x8.narrow_i32x4_s(rounded, rounded);
  return i32x4.extract_lane(i8x16.narrow_i16x8_u(words, words), 0);
}

/** Lays `count` pixels over those at `below`. */
export function composite(below: usize, above: usize, count: i32): void {
  for (const end = below + (usize(count) << 2); below < end; below += 4, above += 4) {
    const top = load<u32>(above);
    if (top >>> 24 === 0) continue;
    if (top >>> 24 === 255) {
      store<u32>(below, top);
      continue;
    }
    const showing = f32x4.splat(1 - f32(top >>> 24) / 255);
    const sum = f32x4.add(weighted(top), f32x4.mul(weighted(load<u32>(below)), showing));
    store<u32>(below, meanPixel(sum, f32x4.extract_lane(sum, 3)));
  }
}
