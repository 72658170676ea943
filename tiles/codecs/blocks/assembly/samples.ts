// From decompressed bytes to little-endian samples, and from blocks to windows.

const LANES = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
const SHUFFLE = memory.data(16, 16);

/** Lanes that move a vector up by so many bytes. Those out of range give zeros. */
function shiftedLanes(bytes: u32): v128 {
  return i8x16.sub(LANES, i8x16.splat(<i8>min<u32>(bytes, 16)));
}

/** Adds to each sample the one `step` bytes before it, as a prefix sum within each vector. */
function accumulateRows<T>(start: usize, rowBytes: u32, rows: u32, step: u32): void {
  const byOne = shiftedLanes(step);
  const byTwo = shiftedLanes(step * 2);
  const byFour = shiftedLanes(step * 4);
  const byEight = shiftedLanes(step * 8);
  for (let lane: u32 = 0; lane < 16; lane++) store<u8>(SHUFFLE + lane, 16 - step + (lane % step));
  const lastPixel = v128.load(SHUFFLE);
  const vectorBytes = step <= 16 ? rowBytes & ~15 : 0;
  for (let row = start, end = start + rows * rowBytes; row < end; row += rowBytes) {
    let previous = i8x16.splat(0);
    for (let at = row; at < row + vectorBytes; at += 16) {
      let sums = v128.load(at);
      sums = v128.add<T>(sums, i8x16.swizzle(sums, byOne));
      sums = v128.add<T>(sums, i8x16.swizzle(sums, byTwo));
      sums = v128.add<T>(sums, i8x16.swizzle(sums, byFour));
      if (step === 1) sums = v128.add<T>(sums, i8x16.swizzle(sums, byEight));
      previous = v128.add<T>(sums, i8x16.swizzle(previous, lastPixel));
      v128.store(at, previous);
    }
    for (let at = row + max(vectorBytes, step); at < row + rowBytes; at += sizeof<T>()) {
      store<T>(at, load<T>(at) + load<T>(at - step));
    }
  }
}

/** Predictor 2: each sample was stored as its difference from the same band's sample to its left. */
export function undoPredictor(start: usize, rowBytes: u32, rows: u32, sampleBytes: u32, bands: u32): void {
  const step = sampleBytes * bands;
  if (sampleBytes === 1) accumulateRows<u8>(start, rowBytes, rows, step);
  else if (sampleBytes === 2) accumulateRows<u16>(start, rowBytes, rows, step);
  else if (sampleBytes === 4) accumulateRows<u32>(start, rowBytes, rows, step);
  else accumulateRows<u64>(start, rowBytes, rows, step);
}

/** Predictor 3: a row holds all its samples' highest bytes, then their next bytes, differenced bytewise. */
export function undoFloatPredictor(
  start: usize,
  rowBytes: u32,
  rows: u32,
  sampleBytes: u32,
  bands: u32,
  spareRow: usize,
): void {
  accumulateRows<u8>(start, rowBytes, rows, bands);
  const samples = rowBytes / sampleBytes;
  for (let row = start, end = start + rows * rowBytes; row < end; row += rowBytes) {
    memory.copy(spareRow, row, rowBytes);
    for (let byte: u32 = 0; byte < sampleBytes; byte++) {
      const plane = spareRow + (sampleBytes - 1 - byte) * samples;
      for (let index: u32 = 0; index < samples; index++)
        store<u8>(row + index * sampleBytes + byte, load<u8>(plane + index));
    }
  }
}

/** Reverses each sample of 2, 4 or 8 bytes. */
export function swapBytes(start: usize, length: u32, sampleBytes: u32): void {
  const reversed = v128.xor(LANES, i8x16.splat(<i8>(sampleBytes - 1)));
  for (let at = start; at < start + length; at += 16) v128.store(at, i8x16.swizzle(v128.load(at), reversed));
}

/** Widens samples of 1 to 31 bits, packed highest bit first in rows that start on a byte. */
export function unpackBits(
  input: usize,
  output: usize,
  rowSamples: u32,
  rows: u32,
  bits: u32,
  sampleBytes: u32,
  isSigned: bool,
): void {
  const rowBits = <u64>rowSamples * bits;
  let at = output;
  for (let row: u32 = 0; row < rows; row++) {
    const from = input + row * <usize>((rowBits + 7) >> 3);
    for (let bit: u64 = 0; bit < rowBits; bit += bits) {
      const top = bswap(load<u64>(from + <usize>(bit >> 3))) << (bit & 7);
      store<u32>(at, isSigned ? <u32>(<i64>top >> (64 - bits)) : <u32>(top >> (64 - bits)));
      at += sampleBytes;
    }
  }
}

/** Copies `length` bytes of each pixel of a rectangle. Steps are the bytes from pixel to pixel, and row to row. */
export function copyPixels(
  from: usize,
  fromStep: u32,
  fromRowStep: u32,
  to: usize,
  toStep: u32,
  toRowStep: u32,
  length: u32,
  width: u32,
  height: u32,
): void {
  for (let row: u32 = 0; row < height; row++) {
    let source = from + row * fromRowStep;
    let target = to + row * toRowStep;
    if (length === fromStep && length === toStep) {
      memory.copy(target, source, length * width);
      continue;
    }
    for (const end = target + width * toStep; target < end; source += fromStep, target += toStep) {
      if (length === 1) store<u8>(target, load<u8>(source));
      else
        for (let done: u32 = 0; done < length; done += 2) {
          // An odd length ends with a pair that overlaps the one before.
          const offset = min(done, length - 2);
          store<u16>(target + offset, load<u16>(source + offset));
        }
    }
  }
}
