// The forward DCT of Arai, Agui and Nakajima on a block of 8 by 8 floats, and its quantisation.

/** 16-bit, column by column. */
export const COEFFICIENTS = memory.data(128, 16);
const TRANSPOSED = memory.data(256, 16);
/** cos(4a), cos(6a), cos(2a) - cos(6a) and cos(2a) + cos(6a), where a is pi / 16. */
const COSINES = memory.data<f32>([f32(Math.SQRT1_2), 0.382683433, 0.5411961, 1.306562965]);
/** Adding this to a small float leaves the rounded integer in its low bits. */
const ROUNDER = memory.data<f32>([12582912]);

/** Transforms four columns in place. */
function transformColumns(at: usize): void {
  const sum07 = f32x4.add(v128.load(at), v128.load(at, 224));
  const sum16 = f32x4.add(v128.load(at, 32), v128.load(at, 192));
  const sum25 = f32x4.add(v128.load(at, 64), v128.load(at, 160));
  const sum34 = f32x4.add(v128.load(at, 96), v128.load(at, 128));
  const gap07 = f32x4.sub(v128.load(at), v128.load(at, 224));
  const gap16 = f32x4.sub(v128.load(at, 32), v128.load(at, 192));
  const gap25 = f32x4.sub(v128.load(at, 64), v128.load(at, 160));
  const gap34 = f32x4.sub(v128.load(at, 96), v128.load(at, 128));
  const diagonal = v128.load32_splat(COSINES);

  const outer = f32x4.add(sum07, sum34);
  const inner = f32x4.add(sum16, sum25);
  const outerGap = f32x4.sub(sum07, sum34);
  const turned = f32x4.mul(f32x4.add(f32x4.sub(sum16, sum25), outerGap), diagonal);
  v128.store(at, f32x4.add(outer, inner));
  v128.store(at, f32x4.sub(outer, inner), 128);
  v128.store(at, f32x4.add(outerGap, turned), 64);
  v128.store(at, f32x4.sub(outerGap, turned), 192);

  const low = f32x4.add(gap34, gap25);
  const high = f32x4.add(gap16, gap07);
  const shared = f32x4.mul(f32x4.sub(low, high), v128.load32_splat(COSINES, 4));
  const lowTurned = f32x4.add(f32x4.mul(low, v128.load32_splat(COSINES, 8)), shared);
  const highTurned = f32x4.add(f32x4.mul(high, v128.load32_splat(COSINES, 12)), shared);
  const middle = f32x4.mul(f32x4.add(gap25, gap16), diagonal);
  const above = f32x4.add(gap07, middle);
  const below = f32x4.sub(gap07, middle);
  v128.store(at, f32x4.add(above, highTurned), 32);
  v128.store(at, f32x4.sub(below, lowTurned), 96);
  v128.store(at, f32x4.add(below, lowTurned), 160);
  v128.store(at, f32x4.sub(above, highTurned), 224);
}

function transposeQuarter(from: usize, to: usize): void {
  const upperLeft = f32x4.shuffle(v128.load(from), v128.load(from, 32), 0, 4, 1, 5);
  const upperRight = f32x4.shuffle(v128.load(from), v128.load(from, 32), 2, 6, 3, 7);
  const lowerLeft = f32x4.shuffle(v128.load(from, 64), v128.load(from, 96), 0, 4, 1, 5);
  const lowerRight = f32x4.shuffle(v128.load(from, 64), v128.load(from, 96), 2, 6, 3, 7);
  v128.store(to, i64x2.shuffle(upperLeft, lowerLeft, 0, 2));
  v128.store(to, i64x2.shuffle(upperLeft, lowerLeft, 1, 3), 32);
  v128.store(to, i64x2.shuffle(upperRight, lowerRight, 0, 2), 64);
  v128.store(to, i64x2.shuffle(upperRight, lowerRight, 1, 3), 96);
}

function quantized(offset: usize, factors: usize, rounder: v128): v128 {
  const scaled = f32x4.mul(v128.load(offset, TRANSPOSED), v128.load(factors + offset));
  return i32x4.sub(f32x4.add(scaled, rounder), rounder);
}

/** Fills COEFFICIENTS, and gives a bit for each that is not zero. */
export function transformBlock(block: usize, factors: usize): u64 {
  transformColumns(block);
  transformColumns(block + 16);
  inline.always(transposeQuarter(block, TRANSPOSED));
  inline.always(transposeQuarter(block + 16, TRANSPOSED + 128));
  inline.always(transposeQuarter(block + 128, TRANSPOSED + 16));
  inline.always(transposeQuarter(block + 144, TRANSPOSED + 144));
  transformColumns(TRANSPOSED);
  transformColumns(TRANSPOSED + 16);

  const rounder = v128.load32_splat(ROUNDER);
  let zeros: u64 = 0;
  for (let column: usize = 0; column < 8; column++) {
    const upper = inline.always(quantized(column << 5, factors, rounder));
    const eight = i16x8.narrow_i32x4_s(upper, inline.always(quantized((column << 5) + 16, factors, rounder)));
    v128.store(COEFFICIENTS + (column << 4), eight);
    zeros |= u64(i16x8.bitmask(i16x8.eq(eight, i16x8.splat(0)))) << (column << 3);
  }
  return ~zeros;
}
