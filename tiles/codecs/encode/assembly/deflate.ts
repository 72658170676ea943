// A zlib stream of one block, which codes literals and runs of zeros. Photographs have little else to match.
import { buildCode, CODES, COUNTS, entry, LENGTHS, setEntry } from "./huffman";

const SYMBOLS = 286;
const END_OF_BLOCK = 256;
const MAX_MATCH_LENGTH = 258;
const MAX_MATCH_SYMBOL = 285;
/** Odd, so that the sample of 16-byte chunks drifts across columns and channels. */
const SAMPLE_EVERY_CHUNKS = 7;

/** Lookup tables of the joined code and length of two residuals from -32 to 31, indexed by six bits of each. */
const PAIR_CODES = memory.data(4 * 4096, 16);
const PAIR_LENGTHS = memory.data(4 * 4096, 16);
const PAIR_OFFSETS = memory.data(16, 16);
/** The first of a pair, the bias that brings small residuals under 64, and the second of a pair. */
const PAIR_MASKS = memory.data<u16>([0x003f, 0x2020, 0x3f00]);

let out: usize = 0;
let pendingBits: u64 = 0;
let pendingCount: u32 = 0;

/** Deflate packs bits from the low end, but codes from their high end. */
function reversed(code: u32, length: u32): u32 {
  let bits = ((code & 0x5555) << 1) | ((code >> 1) & 0x5555);
  bits = ((bits & 0x3333) << 2) | ((bits >> 2) & 0x3333);
  bits = ((bits & 0x0f0f) << 4) | ((bits >> 4) & 0x0f0f);
  return (((bits & 0xff) << 8) | (bits >> 8)) >> (16 - length);
}

function put(value: u32, bits: u32): void {
  pendingBits |= u64(value) << pendingCount;
  pendingCount += bits;
  store<u64>(out, pendingBits);
  out += pendingCount >> 3;
  pendingBits >>= pendingCount & 56;
  pendingCount &= 7;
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
  setEntry(COUNTS, MAX_MATCH_SYMBOL, zeroChunks >> 4);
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

/** Writes a match at distance 1, which repeats the previous byte. */
function putRepeat(length: i32): void {
  const excess = length - 3;
  const extraBits = max(0, 29 - clz(excess));
  if (length === MAX_MATCH_LENGTH) putSymbol(MAX_MATCH_SYMBOL);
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
  for (; left >= 3; left -= min(left, MAX_MATCH_LENGTH)) putRepeat(min(left, MAX_MATCH_LENGTH));
  for (; left > 0; left--) putSymbol(0);
  return runEnd;
}

function fillPairs(): void {
  for (let second = 0; second < 64; second++) {
    const code = entry(CODES, (second - 32) & 255);
    const length = entry(LENGTHS, (second - 32) & 255);
    for (let first = 0; first < 64; first++) {
      const firstLength = entry(LENGTHS, (first - 32) & 255);
      setEntry(PAIR_CODES, (second << 6) | first, entry(CODES, (first - 32) & 255) | (code << firstLength));
      setEntry(PAIR_LENGTHS, (second << 6) | first, firstLength + length);
    }
  }
}

/** Codes chunks up to `end`, a chunk of zeros or one with a large residual, and gives where it stopped. */
function putSmallLiterals(at: usize, end: usize): usize {
  const firstMask = v128.load16_splat(PAIR_MASKS);
  const bias = v128.load16_splat(PAIR_MASKS, 2);
  const secondMask = v128.load16_splat(PAIR_MASKS, 4);
  let to = out;
  let bits = pendingBits;
  let count = pendingCount;
  for (; at + 16 <= end; at += 16) {
    const chunk = v128.load(at);
    const biased = i8x16.add(chunk, bias);
    const first = v128.and(biased, firstMask);
    const second = v128.and(biased, secondMask);
    if (!v128.any_true(chunk) || v128.any_true(v128.xor(biased, v128.or(first, second)))) break;
    v128.store(PAIR_OFFSETS, v128.or(i16x8.shl(first, 2), second));
    for (let half: usize = 0; half < 16; half += 8) {
      const a = usize(load<u16>(half, PAIR_OFFSETS));
      const b = usize(load<u16>(half, PAIR_OFFSETS + 2));
      const c = usize(load<u16>(half, PAIR_OFFSETS + 4));
      const d = usize(load<u16>(half, PAIR_OFFSETS + 6));
      const codeAB =
        u64(load<u32>(a, PAIR_CODES)) | (u64(load<u32>(b, PAIR_CODES)) << load<u32>(a, PAIR_LENGTHS));
      const codeCD =
        u64(load<u32>(c, PAIR_CODES)) | (u64(load<u32>(d, PAIR_CODES)) << load<u32>(c, PAIR_LENGTHS));
      const lengthCD = load<u32>(c, PAIR_LENGTHS) + load<u32>(d, PAIR_LENGTHS);
      bits |= codeAB << count;
      count += load<u32>(a, PAIR_LENGTHS) + load<u32>(b, PAIR_LENGTHS);
      if (count + lengthCD > 63) {
        store<u64>(to, bits);
        to += count >> 3;
        bits >>= count & 56;
        count &= 7;
      }
      bits |= codeCD << count;
      count += lengthCD;
      store<u64>(to, bits);
      to += count >> 3;
      bits >>= count & 56;
      count &= 7;
    }
  }
  out = to;
  pendingBits = bits;
  pendingCount = count;
  return at;
}

function putChunk(at: usize): usize {
  for (const end = at + 16; at < end; at += 2) {
    const first = i32(load<u8>(at));
    const second = i32(load<u8>(at, 1));
    const length = entry(LENGTHS, first);
    inline.always(
      put(entry(CODES, first) | (entry(CODES, second) << length), length + entry(LENGTHS, second)),
    );
  }
  return at;
}

/** Writes all of the stream but its checksum, in at most twice the input and 256 bytes. Gives its end. */
export function deflateLiterals(at: usize, length: usize, to: usize): usize {
  const end = at + length;
  countSample(at, end);
  buildCode(SYMBOLS);
  for (let symbol = 0; symbol < SYMBOLS; symbol++)
    setEntry(CODES, symbol, reversed(entry(CODES, symbol), entry(LENGTHS, symbol)));
  fillPairs();
  out = to;
  pendingBits = 0;
  pendingCount = 0;
  putHeader();
  while (at + 16 <= end) {
    at = v128.any_true(v128.load(at)) ? putChunk(at) : putZeros(at, end);
    at = putSmallLiterals(at, end);
  }
  for (; at < end; at++) putSymbol(load<u8>(at));
  putSymbol(END_OF_BLOCK);
  put(0, 7);
  return out;
}
