// A zlib stream (RFC 1950, 1951) decoded in one piece, which spares the window and the state of a streaming decoder.
import {
  buildTable,
  DISTANCE_ALPHABET,
  END,
  INVALID,
  LENGTHS_ALPHABET,
  LINK,
  LITERAL,
  LITERAL_ALPHABET,
} from "./huffman";

const LITERAL_BITS = 11;
const DISTANCE_BITS = 8;
const LENGTHS_BITS = 7;
// With room for a second table of the largest size for every symbol.
const LITERAL_TABLE = memory.data((2048 + 288 * 16) * 4, 16);
const DISTANCE_TABLE = memory.data((256 + 32 * 128) * 4, 16);
/** Indexed like the literals: the entry of the distance that follows a length, counting the bits of both. */
const MATCH_TABLE = memory.data(2048 * 4, 16);
const LENGTHS_TABLE = memory.data(128 * 4, 16);
const LENGTHS = memory.data(320 + 138, 16);
const LENGTHS_ORDER = memory.data<u8>([16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]);
const ADLER_MODULUS: u64 = 65521;

// The position in the stream, between blocks.
let inputAt: usize = 0;
let inputBit: u32 = 0;
let inputEnd: usize = 0;

function peekBits(count: u32): u32 {
  return (load<u32>(inputAt) >> inputBit) & ((1 << count) - 1);
}

function readBits(count: u32): u32 {
  const value = peekBits(count);
  inputAt += (inputBit + count) >> 3;
  inputBit = (inputBit + count) & 7;
  return value;
}

/** Where the length and distance codes of a match fit in one index, one lookup decodes both. Other entries are 0. */
function buildMatchTable(): void {
  for (let index: u32 = 0; index < 1 << LITERAL_BITS; index++) {
    const length = load<u32>(index << 2, LITERAL_TABLE);
    const distance = load<u32>(((index >> length) & ((1 << DISTANCE_BITS) - 1)) << 2, DISTANCE_TABLE);
    const codeBits = (length & 0xff) + ((distance >> 8) & 15);
    const isSpecial = (length | distance) & (LITERAL | LINK | END | INVALID);
    store<u32>(
      index << 2,
      select<u32>(distance + (length & 0xff) * 0x101, 0, codeBits + isSpecial <= <u32>LITERAL_BITS),
      MATCH_TABLE,
    );
  }
}

function buildTables(literalCount: i32, distanceCount: i32): bool {
  if (!buildTable(LITERAL_TABLE, LITERAL_BITS, LITERAL_ALPHABET, LENGTHS, literalCount)) return false;
  if (!buildTable(DISTANCE_TABLE, DISTANCE_BITS, DISTANCE_ALPHABET, LENGTHS + literalCount, distanceCount))
    return false;
  buildMatchTable();
  return true;
}

function useFixedCodes(): bool {
  memory.fill(LENGTHS, 8, 288);
  memory.fill(LENGTHS + 144, 9, 112);
  memory.fill(LENGTHS + 256, 7, 24);
  memory.fill(LENGTHS + 288, 5, 32);
  return buildTables(288, 32);
}

function readCodes(): bool {
  const literalCount = <i32>readBits(5) + 257;
  const distanceCount = <i32>readBits(5) + 1;
  const lengthCount = <i32>readBits(4) + 4;
  memory.fill(LENGTHS, 0, 19);
  for (let index = 0; index < lengthCount; index++)
    store<u8>(LENGTHS + load<u8>(LENGTHS_ORDER + index), readBits(3));
  if (!buildTable(LENGTHS_TABLE, LENGTHS_BITS, LENGTHS_ALPHABET, LENGTHS, 19)) return false;

  for (let index = 0; index < literalCount + distanceCount; ) {
    const entry = load<u32>(LENGTHS_TABLE + (peekBits(LENGTHS_BITS) << 2));
    if (entry & INVALID || inputAt > inputEnd) return false;
    readBits(entry & 0xff);
    const symbol = entry >> 16;
    if (symbol < 16) {
      store<u8>(LENGTHS + index++, symbol);
      continue;
    }
    if (symbol === 16 && index === 0) return false;
    const repeats = symbol === 18 ? 11 + readBits(7) : 3 + readBits(symbol === 16 ? 2 : 3);
    memory.fill(LENGTHS + index, symbol === 16 ? load<u8>(LENGTHS + index - 1) : 0, repeats);
    index += repeats;
  }
  return buildTables(literalCount, distanceCount);
}

/** A length or distance: the entry's base plus the extra bits that follow its code. */
function withExtraBits(entry: u32, bits: u64): u32 {
  return (entry >> 16) + ((<u32>bits & ((1 << entry) - 1)) >> ((entry >> 8) & 15));
}

function followLink(table: usize, link: u32, bits: u64): u32 {
  return load<u32>(table + (((link >> 16) + (<u32>bits & ((1 << ((link >> 8) & 15)) - 1))) << 2));
}

const LANES = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
/** For each distance below 16, the lanes that repeat so many bytes, and the longest whole number of repeats. */
const PATTERNS = memory.data(16 * 16, 16);
const PATTERN_STEPS = memory.data(16, 16);
for (let distance = 1; distance < 16; distance++) {
  for (let lane = 0; lane < 16; lane++) store<u8>(PATTERNS + distance * 16 + lane, lane % distance);
  store<u8>(PATTERN_STEPS + distance, 16 - (16 % distance));
}

function copyMatch(output: usize, distance: u32, length: u32): void {
  const end = output + length;
  let at = output;
  if (distance >= 16) {
    v128.store(at, v128.load(at - distance));
    if (length > 16) for (at += 16; at < end; at += 16) v128.store(at, v128.load(at - distance));
    return;
  }
  const pattern = i8x16.swizzle(v128.load(at - distance), v128.load(distance << 4, PATTERNS));
  const step = <usize>load<u8>(distance, PATTERN_STEPS);
  do {
    v128.store(at, pattern);
    at += step;
  } while (at < end);
}

/** Where the next bits point in the tables of literals and of matches. */
function slotOf(bits: u64): u32 {
  return (<u32>bits & ((1 << LITERAL_BITS) - 1)) << 2;
}

/** Decodes one block's symbols. Gives the new end of the output, or 0 for a damaged stream. */
function decodeSymbols(outputStart: usize, outputFrom: usize, outputEnd: usize): usize {
  let output = outputFrom;
  let input = inputAt + 7;
  const inputLimit = inputEnd + 8;
  let bits = load<u64>(inputAt) >> inputBit;
  // Only the low byte of `held` counts, so that whole entries can be subtracted from it.
  let held: u32 = 56 - inputBit;
  while (output <= outputEnd) {
    if (input > inputLimit) return 0;
    // A refill leaves 64 valid bits, and an iteration takes at most 48. So the look-up need not wait for the next refill.
    const slot = inline.always(slotOf(bits));
    let entry = load<u32>(slot, LITERAL_TABLE);
    let match = load<u32>(slot, MATCH_TABLE);
    bits |= load<u64>(input) << held;
    input += 7 - ((held >> 3) & 7);
    held |= 56;

    let length: u32;
    if (match) {
      length = inline.always(withExtraBits(entry, bits));
    } else {
      if (entry & LINK) {
        bits >>= entry;
        held -= entry;
        entry = inline.always(followLink(LITERAL_TABLE, entry, bits));
      }
      if (entry & LITERAL) {
        for (let count = 0; count < 4 && entry & LITERAL; count++) {
          store<u8>(output++, entry >> 16);
          bits >>= entry;
          held -= entry;
          entry = load<u32>(inline.always(slotOf(bits)), LITERAL_TABLE);
        }
        continue;
      }
      length = inline.always(withExtraBits(entry, bits));
      bits >>= entry;
      held -= entry;
      if (entry & (END | INVALID)) {
        inputAt = input - (((held & 63) + 7) >> 3);
        inputBit = -held & 7;
        return entry & END ? output : 0;
      }
      match = load<u32>((<u32>bits & ((1 << DISTANCE_BITS) - 1)) << 2, DISTANCE_TABLE);
      if (match & LINK) {
        bits >>= match;
        held -= match;
        match = inline.always(followLink(DISTANCE_TABLE, match, bits));
      }
      if (match & INVALID) return 0;
    }
    const distance = inline.always(withExtraBits(match, bits));
    bits >>= match;
    held -= match;
    if (distance > output - outputStart) return 0;
    inline.always(copyMatch(output, distance, length));
    output += length;
  }
  return output;
}

function copyStoredBlock(output: usize, outputEnd: usize): usize {
  readBits(-inputBit & 7);
  const length = readBits(16);
  if ((length ^ readBits(16)) !== 0xffff || inputAt + length > inputEnd) return 0;
  const kept = min(<usize>length, outputEnd + 1 - output);
  memory.copy(output, inputAt, kept);
  inputAt += length;
  return output + kept;
}

function sumLanes(lanes: v128): u64 {
  const pairs = i64x2.add(i64x2.extend_low_i32x4_u(lanes), i64x2.extend_high_i32x4_u(lanes));
  return i64x2.extract_lane(pairs, 0) + i64x2.extract_lane(pairs, 1);
}

function adler32(start: usize, end: usize): u32 {
  const weights = i8x16.sub(i8x16.splat(16), LANES);
  const lowWeights = i16x8.extend_low_i8x16_u(weights);
  const highWeights = i16x8.extend_high_i8x16_u(weights);
  let sum: u64 = 1;
  let sumOfSums: u64 = 0;
  let at = start;
  while (at + 16 <= end) {
    // Sixteen vectors at most, so that the 16-bit running sums cannot overflow.
    const length = min<usize>((end - at) & ~15, 256);
    let low = i16x8.splat(0);
    let high = low;
    let earlier = low;
    for (const stop = at + length; at < stop; at += 16) {
      const bytes = v128.load(at);
      earlier = i16x8.add(earlier, i16x8.add(low, high));
      low = i16x8.add(low, i16x8.extend_low_i8x16_u(bytes));
      high = i16x8.add(high, i16x8.extend_high_i8x16_u(bytes));
    }
    const weighted = i32x4.add(i32x4.dot_i16x8_s(low, lowWeights), i32x4.dot_i16x8_s(high, highWeights));
    const carried = i32x4.shl(i32x4.extadd_pairwise_i16x8_u(earlier), 4);
    sumOfSums = (sumOfSums + sum * length + sumLanes(i32x4.add(weighted, carried))) % ADLER_MODULUS;
    sum += sumLanes(i32x4.extadd_pairwise_i16x8_u(i16x8.add(low, high)));
  }
  for (; at < end; at++) {
    sum += load<u8>(at);
    sumOfSums += sum;
  }
  return <u32>(((sumOfSums % ADLER_MODULUS) << 16) | (sum % ADLER_MODULUS));
}

/** Gives the number of bytes written, at most `capacity`, or -1 for a damaged stream. */
export function inflate(input: usize, inputLength: u32, output: usize, capacity: u32): i32 {
  const header = <u32>bswap(load<u16>(input));
  if (inputLength < 3 || (header & 0x0f20) !== 0x0800 || header % 31 !== 0) return -1;
  inputAt = input + 2;
  inputBit = 0;
  inputEnd = input + inputLength;
  const outputEnd = output + capacity;
  let at = output;
  for (let isLast = false; !isLast; ) {
    isLast = readBits(1) === 1;
    const kind = readBits(2);
    if (kind === 0) at = copyStoredBlock(at, outputEnd);
    else if (kind === 1 ? useFixedCodes() : kind === 2 && readCodes())
      at = decodeSymbols(output, at, outputEnd);
    else return -1;
    if (at > outputEnd) return capacity;
    if (at === 0 || inputAt + min<u32>(inputBit, 1) > inputEnd) return -1;
  }
  readBits(-inputBit & 7);
  const hasChecksum = inputAt + 4 <= inputEnd;
  return hasChecksum && bswap(load<u32>(inputAt)) !== adler32(output, at) ? -1 : <i32>(at - output);
}
