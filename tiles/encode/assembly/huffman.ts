// Builds a canonical Huffman code, as deflate defines it.

export const SYMBOLS = 286;
/** Four codes and seven waiting bits fit one 64-bit word. */
const MAX_BITS = 14;

/** By symbol, 32 bits each. Codes are stored reversed, ready to be written low bit first. */
export const COUNTS = memory.data(4 * SYMBOLS, 16);
export const CODES = memory.data(4 * SYMBOLS, 16);
export const LENGTHS = memory.data(4 * SYMBOLS, 16);

/** Symbols by rising count, each as count << 9 | symbol. */
const SORTED = memory.data(4 * SYMBOLS, 16);
/** The leaves in that order, then the inner nodes as they are made. */
const WEIGHTS = memory.data(8 * SYMBOLS, 16);
const PARENTS = memory.data(8 * SYMBOLS, 16);
const NEXT_CODES = memory.data(4 * (MAX_BITS + 2), 16);

export function entry(table: usize, index: i32): u32 {
  return load<u32>(table + (index << 2));
}

export function setEntry(table: usize, index: i32, value: u32): void {
  store<u32>(table + (index << 2), value);
}

function sortSymbols(): u32 {
  let total: u32 = 0;
  for (let symbol = 0; symbol < SYMBOLS; symbol++) {
    const key = (entry(COUNTS, symbol) << 9) | symbol;
    let at = symbol;
    for (; at > 0 && entry(SORTED, at - 1) > key; at--) setEntry(SORTED, at, entry(SORTED, at - 1));
    setEntry(SORTED, at, key);
    total += entry(COUNTS, symbol);
  }
  return total;
}

/** No symbol counts for less than `floor`. Gives the longest length. */
function assignLengths(floor: u32): u32 {
  for (let leaf = 0; leaf < SYMBOLS; leaf++) setEntry(WEIGHTS, leaf, max(entry(SORTED, leaf) >> 9, floor));
  const root = 2 * SYMBOLS - 2;
  let nextLeaf = 0;
  let nextInner = SYMBOLS;
  for (let node = SYMBOLS; node <= root; node++) {
    let weight: u32 = 0;
    for (let side = 0; side < 2; side++) {
      const takesLeaf =
        nextLeaf < SYMBOLS && (nextInner === node || entry(WEIGHTS, nextLeaf) <= entry(WEIGHTS, nextInner));
      const child = takesLeaf ? nextLeaf++ : nextInner++;
      weight += entry(WEIGHTS, child);
      setEntry(PARENTS, child, node);
    }
    setEntry(WEIGHTS, node, weight);
  }

  // Depths take the place of the weights.
  let longest: u32 = 0;
  setEntry(WEIGHTS, root, 0);
  for (let node = root - 1; node >= 0; node--) {
    const depth = entry(WEIGHTS, entry(PARENTS, node)) + 1;
    setEntry(WEIGHTS, node, depth);
    if (node < SYMBOLS) setEntry(LENGTHS, entry(SORTED, node) & 511, depth);
    longest = max(longest, depth);
  }
  return longest;
}

export function reversed(code: u32, length: u32): u32 {
  let bits = ((code & 0x5555) << 1) | ((code >> 1) & 0x5555);
  bits = ((bits & 0x3333) << 2) | ((bits >> 2) & 0x3333);
  bits = ((bits & 0x0f0f) << 4) | ((bits >> 4) & 0x0f0f);
  return (((bits & 0xff) << 8) | (bits >> 8)) >> (16 - length);
}

/** Fills CODES and LENGTHS from COUNTS. Every symbol gets a code, as the counts come from a sample. */
export function buildCode(): void {
  let floor = max<u32>(1, sortSymbols() >> MAX_BITS);
  while (assignLengths(floor) > u32(MAX_BITS)) floor += (floor >> 1) + 1;

  memory.fill(NEXT_CODES, 0, 4 * (MAX_BITS + 2));
  for (let symbol = 0; symbol < SYMBOLS; symbol++) {
    const longer = entry(LENGTHS, symbol) + 1;
    setEntry(NEXT_CODES, longer, entry(NEXT_CODES, longer) + 1);
  }
  for (let length = 2; length <= MAX_BITS; length++) {
    setEntry(NEXT_CODES, length, (entry(NEXT_CODES, length - 1) + entry(NEXT_CODES, length)) << 1);
  }
  for (let symbol = 0; symbol < SYMBOLS; symbol++) {
    const length = entry(LENGTHS, symbol);
    setEntry(CODES, symbol, reversed(entry(NEXT_CODES, length), length));
    setEntry(NEXT_CODES, length, entry(NEXT_CODES, length) + 1);
  }
}
