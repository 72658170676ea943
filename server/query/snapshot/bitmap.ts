// A bitmap is a set of rows: one bit for each row, 32 to a word, lowest bit first. Bits past the last row are 0.

export type Bitmap = Int32Array;

export function emptyBitmap(rows: number): Bitmap {
  return new Int32Array(Math.ceil(rows / 32));
}

export function addRow(bitmap: Bitmap, row: number): void {
  bitmap[row >>> 5] |= 1 << row;
}

/** The mask of the bits in one word that stand for the rows from `start` up to but not including `end`. */
export function rangeMask(word: number, start: number, end: number): number {
  const fromStart = word === start >>> 5 ? -1 << start : -1;
  return word === end >>> 5 ? fromStart & ~(-1 << end) : fromStart;
}

export function addRange(bitmap: Bitmap, start: number, end: number): void {
  for (let word = start >>> 5; word * 32 < end; word++) bitmap[word] |= rangeMask(word, start, end);
}

/** The row of a word's lowest set bit. `bits &= bits - 1` then clears that bit. */
export function lowestRow(word: number, bits: number): number {
  return (word << 5) + 31 - Math.clz32(bits & -bits);
}

export function intersect(bitmaps: readonly Bitmap[]): Bitmap {
  const result = bitmaps[0].slice();
  for (const bitmap of bitmaps.slice(1)) {
    for (let word = 0; word < result.length; word++) result[word] &= bitmap[word];
  }
  return result;
}

/** Population count, by summing the bits of each word in parallel. */
export function countRows(bitmap: Bitmap): number {
  let count = 0;
  for (let word = 0; word < bitmap.length; word++) {
    const pairs = bitmap[word] - ((bitmap[word] >>> 1) & 0x55555555);
    const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
    count += Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
  }
  return count;
}
