// zlib's checksum.

const MODULUS: u64 = 65521;
/** The 16-bit sums of this many chunks cannot overflow. */
const CHUNKS_PER_ROUND = 128;
const FALLING = memory.data<i16>([16, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1]);

function total(lanes: v128): u64 {
  const halves = i32x4.add(lanes, i32x4.shuffle(lanes, lanes, 2, 3, 0, 1));
  return u64(i32x4.extract_lane(halves, 0) + i32x4.extract_lane(halves, 1));
}

export function adler32(at: usize, length: usize): u32 {
  const end = at + length;
  let low: u64 = 1;
  let high: u64 = 0;
  while (at + 16 <= end) {
    const chunks = min<usize>((end - at) >> 4, CHUNKS_PER_ROUND);
    let left = i16x8.splat(0);
    let right = left;
    let sums = left;
    let earlierSums = left;
    for (const stop = at + (chunks << 4); at < stop; at += 16) {
      earlierSums = i32x4.add(earlierSums, sums);
      const leftBytes = v128.load8x8_u(at);
      const rightBytes = v128.load8x8_u(at, 8);
      left = i16x8.add(left, leftBytes);
      right = i16x8.add(right, rightBytes);
      sums = i32x4.add(sums, i32x4.extadd_pairwise_i16x8_u(i16x8.add(leftBytes, rightBytes)));
    }
    const byColumn = i32x4.add(
      i32x4.dot_i16x8_s(left, v128.load(FALLING)),
      i32x4.dot_i16x8_s(right, v128.load(FALLING, 16)),
    );
    high = (high + 16 * (low * chunks + total(earlierSums)) + total(byColumn)) % MODULUS;
    low = (low + total(sums)) % MODULUS;
  }
  for (; at < end; at++) {
    low += load<u8>(at);
    high += low;
  }
  return u32(((high % MODULUS) << 16) | (low % MODULUS));
}
