// A zlib stream of one block, which codes literals and runs of zeros. Photographs have little else to match.
import { buildCode, CODES, COUNTS, entry, LENGTHS, reversed, SYMBOLS, setEntry } from "./huffman";

const END_OF_BLOCK = 256;
const LONGEST_MATCH = 258;
const LONGEST_MATCH_SYMBOL = 285;
/** Odd, so that the sample of 16-byte chunks drifts across columns and channels. */
const SAMPLE_EVERY_CHUNKS = 7;
const CHUNKS_PER_CALL = 256;

let out: usize = 0;
let waiting: u64 = 0;
let waitingBits: u32 = 0;

function put(value: u32, bits: u32): void {
  waiting |= u64(value) << waitingBits;
  waitingBits += bits;
  store<u64>(out, waiting);
  out += waitingBits >> 3;
  waiting >>= waitingBits & 56;
  waitingBits &= 7;
}

function putSymbol(symbol: i32): void {
  put(entry(CODES, symbol), entry(LENGTHS, symbol));
}

function countSample(at: usize, end: usize): void {
  memory.fill(COUNTS, 0, 4 * SYMBOLS);
  let zeroChunks = 0;
  for (; at + 16 <= end; at += 16 * SAMPLE_EVERY_CHUNKS) {
    if (!v128.any_true(v128.load(at))) {
      zeroChunks++;
      continue;
    }
    for (let offset = 0; offset < 16; offset++) {
      const symbol = load<u8>(at + offset);
      setEntry(COUNTS, symbol, entry(COUNTS, symbol) + 1);
    }
  }
  setEntry(COUNTS, LONGEST_MATCH_SYMBOL, zeroChunks >> 4);
}

/** Code lengths are themselves written in a flat code of four bits. */
function putHeader(): void {
  put(0x0178, 16);
  put(0b101, 3);
  put(SYMBOLS - 257, 5);
  put(1, 5);
  put(15, 4);
  for (let index = 0; index < 19; index++) put(index < 3 ? 0 : 4, 3);
  for (let symbol = 0; symbol < SYMBOLS; symbol++) put(reversed(entry(LENGTHS, symbol), 4), 4);
  // Some decoders want a complete distance code, so there are two of one bit, although only one is used.
  for (let symbol = 0; symbol < 2; symbol++) put(reversed(1, 4), 4);
}

/** Repeats the byte before. */
function putRepeat(length: i32): void {
  const excess = length - 3;
  const extraBits = max(0, 29 - clz(excess));
  if (length === LONGEST_MATCH) putSymbol(LONGEST_MATCH_SYMBOL);
  else {
    putSymbol(257 + 4 * extraBits + (excess >> extraBits));
    put(excess & ((1 << extraBits) - 1), extraBits);
  }
  put(0, 1);
}

/** Gives where the run of zeros at `at` ends. */
function putZeros(at: usize, end: usize): usize {
  let runEnd = at;
  while (runEnd + 16 <= end && !v128.any_true(v128.load(runEnd))) runEnd += 16;
  while (runEnd < end && load<u8>(runEnd) === 0) runEnd++;
  putSymbol(0);
  let left = i32(runEnd - at) - 1;
  for (; left >= 3; left -= min(left, LONGEST_MATCH)) putRepeat(min(left, LONGEST_MATCH));
  for (; left > 0; left--) putSymbol(0);
  return runEnd;
}

/** Codes whole chunks up to `end` or to a chunk of zeros, and gives where it stopped. */
function putLiterals(at: usize, end: usize): usize {
  let to = out;
  let bits = waiting;
  let count = waitingBits;
  while (at + 16 <= end && v128.any_true(v128.load(at))) {
    for (const chunkEnd = at + 16; at < chunkEnd; at += 4) {
      const a = usize(load<u8>(at)) << 2;
      const b = usize(load<u8>(at, 1)) << 2;
      const c = usize(load<u8>(at, 2)) << 2;
      const d = usize(load<u8>(at, 3)) << 2;
      const lengthA = load<u32>(a, LENGTHS);
      const lengthC = load<u32>(c, LENGTHS);
      const lengthAB = lengthA + load<u32>(b, LENGTHS);
      const codeAB = load<u32>(a, CODES) | (load<u32>(b, CODES) << lengthA);
      const codeCD = load<u32>(c, CODES) | (load<u32>(d, CODES) << lengthC);
      bits |= (u64(codeAB) | (u64(codeCD) << lengthAB)) << count;
      count += lengthAB + lengthC + load<u32>(d, LENGTHS);
      store<u64>(to, bits);
      to += count >> 3;
      bits >>= count & 56;
      count &= 7;
    }
  }
  out = to;
  waiting = bits;
  waitingBits = count;
  return at;
}

/** Writes all of the stream but its checksum, in at most twice the input and 256 bytes. Gives its end. */
export function deflateLiterals(at: usize, length: usize, to: usize): usize {
  const end = at + length;
  countSample(at, end);
  buildCode();
  out = to;
  waiting = 0;
  waitingBits = 0;
  putHeader();
  // Short calls let the engine switch to optimised code within the first image.
  while (at + 16 <= end) {
    at = v128.any_true(v128.load(at))
      ? putLiterals(at, min(end, at + 16 * CHUNKS_PER_CALL))
      : putZeros(at, end);
  }
  for (; at < end; at++) putSymbol(load<u8>(at));
  putSymbol(END_OF_BLOCK);
  put(0, 7);
  return out;
}
