// Decoding tables for Deflate (RFC 1951). A table is indexed by the next bits of the stream, and its entry is:
//   bits 0-7    how many bits to drop: the code's and its extra bits
//   bits 8-11   how many of those are the code's (for a link: the index bits of the second table)
//   bits 12-15  flags
//   bits 16-31  the literal, the base length or distance, or for a link where the second table starts

export const LITERAL: u32 = 0x8000;
export const LINK: u32 = 0x4000;
export const END: u32 = 0x2000;
export const INVALID: u32 = 0x1000;

export const LITERAL_ALPHABET = 0;
export const DISTANCE_ALPHABET = 1;
export const LENGTHS_ALPHABET = 2;

const MAX_CODE_BITS = 15;
const COUNTS = memory.data(16 * 4, 16);
const STARTS = memory.data(16 * 4, 16);
const SORTED = memory.data(288 * 2, 16);

/** A symbol's entry, less the length of its code. */
function entryOf(alphabet: i32, symbol: u32): u32 {
  if (alphabet === LENGTHS_ALPHABET) return symbol << 16;
  if (alphabet === DISTANCE_ALPHABET) {
    if (symbol > 29) return INVALID;
    if (symbol < 4) return (symbol + 1) << 16;
    const extraBits = (symbol >> 1) - 1;
    return ((((2 + (symbol & 1)) << extraBits) + 1) << 16) | extraBits;
  }
  if (symbol < 256) return (symbol << 16) | LITERAL;
  if (symbol === 256) return END;
  if (symbol < 265) return (symbol - 254) << 16;
  if (symbol >= 285) return symbol === 285 ? 258 << 16 : INVALID;
  const extraBits = (symbol - 261) >> 2;
  return ((((4 + ((symbol - 261) & 3)) << extraBits) + 3) << 16) | extraBits;
}

/** Orders the symbols by code length. Gives the longest length, or -1 if there are too many codes. */
function sortSymbols(lengths: usize, count: i32): i32 {
  memory.fill(COUNTS, 0, 64);
  for (let symbol = 0; symbol < count; symbol++) {
    const counter = COUNTS + ((<usize>load<u8>(lengths + symbol)) << 2);
    store<i32>(counter, load<i32>(counter) + 1);
  }
  let free = 1;
  let start = 0;
  let longest = 0;
  for (let length = 1; length <= MAX_CODE_BITS; length++) {
    const codes = load<i32>(COUNTS + (length << 2));
    free = 2 * free - codes;
    if (free < 0) return -1;
    if (codes > 0) longest = length;
    store<i32>(STARTS + (length << 2), start);
    start += codes;
  }
  for (let symbol = 0; symbol < count; symbol++) {
    const length = <usize>load<u8>(lengths + symbol);
    if (length === 0) continue;
    const position = load<i32>(STARTS + (length << 2));
    store<u16>(SORTED + (position << 1), symbol);
    store<i32>(STARTS + (length << 2), position + 1);
  }
  return longest;
}

/** Codes arrive with their first bit lowest, so they are counted up with their bits reversed. */
function nextCode(code: u32, length: i32): u32 {
  const zeros = code ^ ((1 << length) - 1);
  if (zeros === 0) return 0;
  const bit: u32 = 1 << (31 - clz(zeros));
  return (code & (bit - 1)) | bit;
}

/** Fills `table` from one code length per symbol. Codes longer than `indexBits` go to second tables after it. */
export function buildTable(table: usize, indexBits: i32, alphabet: i32, lengths: usize, count: i32): bool {
  const longest = sortSymbols(lengths, count);
  if (longest < 0) return false;
  const linkBits = longest - indexBits;
  let nextFree: u32 = 1 << indexBits;
  let sorted = SORTED;
  let code: u32 = 0;
  store<u32>(table, INVALID);
  for (let length = 1; length <= max(longest, indexBits); length++) {
    // Each further index bit repeats the entries of all shorter codes.
    if (length <= indexBits) memory.copy(table + (2 << length), table, 2 << length);
    for (let left = load<i32>(COUNTS + (length << 2)); left > 0; left--) {
      const entry = entryOf(alphabet, load<u16>(sorted));
      sorted += 2;
      if (length <= indexBits) {
        store<u32>(table + (code << 2), entry + length * 0x101);
      } else {
        const slot = table + ((code & ((1 << indexBits) - 1)) << 2);
        if (!(load<u32>(slot) & LINK)) {
          store<u32>(slot, (nextFree << 16) | LINK | (linkBits << 8) | indexBits);
          for (let left = 1 << linkBits; left > 0; left--) store<u32>(table + (nextFree++ << 2), INVALID);
        }
        const second = table + ((load<u32>(slot) >> 16) << 2);
        const rest = length - indexBits;
        for (let index = code >> indexBits; index < <u32>(1 << linkBits); index += 1 << rest) {
          store<u32>(second + (index << 2), entry + rest * 0x101);
        }
      }
      code = nextCode(code, length);
    }
  }
  return true;
}
