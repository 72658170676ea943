// Turns a unit of 16 by 16 RGBA pixels into six blocks of 8 by 8 floats: four of luma, then Cb and Cr.

export const BLOCK_BYTES: usize = 256;
export const BLOCKS = memory.data(6 * 256, 16);
const PADDED = memory.data(16 * 16 * 4, 16);
/** By how much blue, then red, exceeds luma along a row, summed over two rows. */
const ROW_SUMS = memory.data(2 * 64, 16);
/** The weights of red, green and blue in luma, the centre of a sample, and the scales of summed Cb and Cr. */
const FACTORS = memory.data<f32>([0.299, 0.587, 0.114, 128, 0.25 / 1.772, 0.25 / 1.402]);

let background: u32 = 0;

export function setBackground(red: u32, green: u32, blue: u32): void {
  background = red | (green << 8) | (blue << 16);
}

function flattened(pixel: u32): u32 {
  const alpha = pixel >>> 24;
  let flat: u32 = 0;
  for (let shift: u32 = 0; shift < 24; shift += 8) {
    const sum = ((pixel >> shift) & 255) * alpha + ((background >> shift) & 255) * (255 - alpha);
    flat |= ((sum + 127) / 255) << shift;
  }
  return flat;
}

function isOpaque(at: usize, stride: usize): bool {
  let all = v128.load(at);
  for (let row = 0; row < 16; row++, at += stride) {
    all = v128.and(
      all,
      v128.and(v128.and(v128.load(at), v128.load(at, 16)), v128.and(v128.load(at, 32), v128.load(at, 48))),
    );
  }
  return (i8x16.bitmask(i8x16.eq(all, i8x16.splat(-1))) & 0x8888) === 0x8888;
}

/** Copies a unit onto the background, repeating the edge where the image ends within it. */
function pad(at: usize, stride: usize, width: i32, height: i32): void {
  for (let index = 0; index < 256; index++) {
    const pixel = load<u32>(at + min(index >> 4, height - 1) * stride + (min(index & 15, width - 1) << 2));
    const alpha = pixel >>> 24;
    store<u32>(PADDED + (index << 2), alpha === 255 ? pixel : alpha === 0 ? background : flattened(pixel));
  }
}

/** The sums of neighbours among the eight floats at `at`. */
function pairSums(at: usize): v128 {
  const left = v128.load(at);
  const right = v128.load(at, 16);
  return f32x4.add(f32x4.shuffle(left, right, 0, 2, 4, 6), f32x4.shuffle(left, right, 1, 3, 5, 7));
}

/** `width` and `height` are what is left of the image from `at` on. */
export function loadUnit(at: usize, stride: usize, width: i32, height: i32): void {
  if (width < 16 || height < 16 || !isOpaque(at, stride)) {
    pad(at, stride, width, height);
    at = PADDED;
    stride = 64;
  }
  const lowByte = i32x4.splat(255);
  for (let row: usize = 0; row < 16; row++, at += stride) {
    for (let quarter: usize = 0; quarter < 4; quarter++) {
      const four = v128.load(at + (quarter << 4));
      const red = f32x4.convert_i32x4_s(v128.and(four, lowByte));
      const green = f32x4.convert_i32x4_s(v128.and(i32x4.shr_u(four, 8), lowByte));
      const blue = f32x4.convert_i32x4_s(v128.and(i32x4.shr_u(four, 16), lowByte));
      const redGreen = f32x4.add(
        f32x4.mul(red, v128.load32_splat(FACTORS)),
        f32x4.mul(green, v128.load32_splat(FACTORS, 4)),
      );
      const luma = f32x4.add(redGreen, f32x4.mul(blue, v128.load32_splat(FACTORS, 8)));
      const block = BLOCKS + ((row >> 3) * 2 + (quarter >> 1)) * BLOCK_BYTES;
      v128.store(
        block + ((row & 7) << 5) + ((quarter & 1) << 4),
        f32x4.sub(luma, v128.load32_splat(FACTORS, 12)),
      );

      const sums = ROW_SUMS + (quarter << 4);
      const blueExcess = f32x4.sub(blue, luma);
      const redExcess = f32x4.sub(red, luma);
      v128.store(sums, row & 1 ? f32x4.add(v128.load(sums), blueExcess) : blueExcess);
      v128.store(sums, row & 1 ? f32x4.add(v128.load(sums, 64), redExcess) : redExcess, 64);
    }
    if ((row & 1) === 0) continue;
    for (let half: usize = 0; half < 2; half++) {
      const out = BLOCKS + 4 * BLOCK_BYTES + ((row >> 1) << 5) + (half << 4);
      const sums = ROW_SUMS + (half << 5);
      v128.store(out, f32x4.mul(inline.always(pairSums(sums)), v128.load32_splat(FACTORS, 16)));
      v128.store(
        out + BLOCK_BYTES,
        f32x4.mul(inline.always(pairSums(sums + 64)), v128.load32_splat(FACTORS, 20)),
      );
    }
  }
}
