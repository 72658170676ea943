// Estimates from a sample of rows whether zlib's search for matches would pay.

const SLOT_BITS = 12;
const SEEN = memory.data(4 << SLOT_BITS, 16);
const MIXER: u64 = (u64(0x9e3779b9) << 32) | 0x7f4a7c15;
const BAND_ROWS = 3;
const BAND_EVERY_ROWS = 32;

/**
 * The fraction of the positions in sampled rows whose next 16 bytes have occurred before. Runs of zeros, which
 * the fast coder handles, are left out.
 */
export function repeatFraction(rows: usize, rowBytes: usize, height: i32, pixelBytes: usize): f64 {
  memory.fill(SEEN, 0, 4 << SLOT_BITS);
  let positions = 0;
  let repeats = 0;
  for (let top = min(BAND_EVERY_ROWS / 2, height >> 1); top < height; top += BAND_EVERY_ROWS) {
    for (let row = top; row < min(height, top + BAND_ROWS); row++) {
      const end = rows + (row + 1) * rowBytes;
      for (let at = end - rowBytes + 1; at + 16 <= end; at += pixelBytes) {
        const first = load<u64>(at);
        const second = load<u64>(at, 8);
        if ((first | second) === 0) continue;
        const hash = (rotl<u64>(first * MIXER, 29) ^ rotl<u64>(second * MIXER, 37)) * MIXER;
        const slot = SEEN + (usize(hash >> (64 - SLOT_BITS)) << 2);
        repeats += i32(load<u32>(slot) === u32(hash >> 16));
        store<u32>(slot, u32(hash >> 16));
        positions++;
      }
    }
  }
  return positions === 0 ? 1 : f64(repeats) / positions;
}
