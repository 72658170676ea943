// Builds a canonical Huffman code, as deflate and JPEG both define it.

const MAX_SYMBOLS = 286;
/** Four codes and seven pending bits fit one 64-bit word. */
const MAX_BITS = 14;

/** By symbol, 32 bits each. */
export const COUNTS = memory.data(4 * MAX_SYMBOLS, 16);
export const CODES = memory.data(4 * MAX_SYMBOLS, 16);
export const LENGTHS = memory.data(4 * MAX_SYMBOLS, 16);

/** Symbols by rising count, each as count << 9 | symbol. */
const SORTED = memory.data(4 * MAX_SYMBOLS, 16);
/** The leaves in that order, then the inner nodes as they are made. */
const WEIGHTS = memory.data(8 * MAX_SYMBOLS, 16);
const PARENTS = memory.data(8 * MAX_SYMBOLS, 16);
const NEXT_CODES = memory.data(4 * (MAX_BITS + 2), 16);

export function entry(table: usize, index: i32): u32 {
  return load<u32>(table + (index << 2));
}

export function setEntry(table: usize, index: i32, value: u32): void {
  store<u32>(table + (index << 2), value);
}

function sortSymbols(symbols: i32): u32 {
  let total: u32 = 0;
  for (let symbol = 0; symbol < symbols; symbol++) {
    const key = (entry(COUNTS, symbol) << 9) | symbol;
    let at = symbol;
    for (; at > 0 && entry(SORTED, at - 1) > key; at--) setEntry(SORTED, at, entry(SORTED, at - 1));
    setEntry(SORTED, at, key);
    total += entry(COUNTS, symbol);
  }
  return total;
}

/** Huffman's algorithm with two queues. Raising counts to `floor` limits the code lengths. Gives the longest. */
function assignLengths(symbols: i32, floor: u32): u32 {
  for (let leaf = 0; leaf < symbols; leaf++) setEntry(WEIGHTS, leaf, max(entry(SORTED, leaf) >> 9, floor));
  const root = 2 * symbols - 2;
  let nextLeaf = 0;
  let nextInner = symbols;
  for (let node = symbols; node <= root; node++) {
    let weight: u32 = 0;
    for (let side = 0; side < 2; side++) {
      const takesLeaf =
        nextLeaf < symbols && (nextInner === node || entry(WEIGHTS, nextLeaf) <= entry(WEIGHTS, nextInner));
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
    if (node < symbols) setEntry(LENGTHS, entry(SORTED, node) & 511, depth);
    longest = max(longest, depth);
  }
  return longest;
}

/** Fills CODES and LENGTHS from COUNTS. A symbol gets a code even if its count is zero. */
export function buildCode(symbols: i32): void {
  let floor = max<u32>(1, sortSymbols(symbols) >> MAX_BITS);
  while (assignLengths(symbols, floor) > u32(MAX_BITS)) floor += (floor >> 1) + 1;

  memory.fill(NEXT_CODES, 0, 4 * (MAX_BITS + 2));
  for (let symbol = 0; symbol < symbols; symbol++) {
    const longer = entry(LENGTHS, symbol) + 1;
    setEntry(NEXT_CODES, longer, entry(NEXT_CODES, longer) + 1);
  }
  for (let length = 2; length <= MAX_BITS; length++) {
    setEntry(NEXT_CODES, length, (entry(NEXT_CODES, length - 1) + entry(NEXT_CODES, length)) << 1);
  }
  for (let symbol = 0; symbol < symbols; symbol++) {
    const length = entry(LENGTHS, symbol);
    setEntry(CODES, symbol, entry(NEXT_CODES, length));
    setEntry(NEXT_CODES, length, entry(NEXT_CODES, length) + 1);
  }
}
