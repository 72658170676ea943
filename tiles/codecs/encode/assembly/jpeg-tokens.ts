// The first pass over a JPEG: its Huffman symbols, counted. A token is 32 bits: the symbol (8), its table (2),
// and from bit 16 the value that follows it, whose length is the symbol's low four bits.
import { BLOCK_BYTES, BLOCKS, loadUnit } from "./jpeg-color";
import { COEFFICIENTS, transformBlock } from "./jpeg-dct";

/** Luma DC, luma AC, chroma DC, chroma AC. */
export const TABLES = 4;
/** Indexed by the low ten bits of a token. */
export const SYMBOL_COUNTS = memory.data(4 * 256 * TABLES, 16);
const END_OF_BLOCK = 0x00;
const SIXTEEN_ZEROS = 0xf0;

/** The byte offset of each coefficient, in zigzag order. */
const ZIGZAG = memory.data(64, 16);
/** Lookup table from a column and the bit mask of its non-zero coefficients to the same bits in zigzag order. */
const ZIGZAG_BITS = memory.data(8 * 256 * 8, 16);
const PREVIOUS_DC = memory.data(12, 16);

function fillZigzag(): void {
  let position = 0;
  for (let diagonal = 0; diagonal < 15; diagonal++) {
    for (let step = max(0, diagonal - 7); step <= min(diagonal, 7); step++, position++) {
      const row = diagonal & 1 ? step : diagonal - step;
      const column = diagonal - row;
      store<u8>(ZIGZAG + position, (8 * column + row) << 1);
      for (let bits = 0; bits < 256; bits++) {
        const slot = ZIGZAG_BITS + ((256 * column + bits) << 3);
        if ((bits >> row) & 1) store<u64>(slot, load<u64>(slot) | (u64(1) << position));
      }
    }
  }
}

function emit(out: usize, symbol: i32, value: i32): usize {
  const length = 32 - clz(abs(value));
  const counter = SYMBOL_COUNTS + ((symbol | length) << 2);
  store<u32>(counter, load<u32>(counter) + 1);
  store<u32>(out, symbol | length | (((value + (value >> 31)) & ((1 << length) - 1)) << 16));
  return out + 4;
}

function tokenizeBlock(block: usize, component: i32, quantizers: usize, out: usize): usize {
  const isChroma = i32(component > 0);
  const byColumn = transformBlock(block, quantizers + (isChroma << 8));
  let positions: u64 = 0;
  for (let column = 0; column < 8; column++) {
    positions |= load<u64>(ZIGZAG_BITS + (((column << 8) + (i32(byColumn >> (column << 3)) & 255)) << 3));
  }

  const dc = i32(load<i16>(COEFFICIENTS));
  out = inline.always(emit(out, isChroma << 9, dc - load<i32>(PREVIOUS_DC + (component << 2))));
  store<i32>(PREVIOUS_DC + (component << 2), dc);

  const table = (isChroma << 9) | 256;
  let previous = 0;
  for (positions &= ~1; positions !== 0; positions &= positions - 1) {
    const position = i32(ctz(positions));
    let zeros = position - previous - 1;
    for (; zeros > 15; zeros -= 16) out = emit(out, table | SIXTEEN_ZEROS, 0);
    out = inline.always(
      emit(out, table | (zeros << 4), load<i16>(COEFFICIENTS + load<u8>(ZIGZAG + position))),
    );
    previous = position;
  }
  return previous < 63 ? inline.always(emit(out, table | END_OF_BLOCK, 0)) : out;
}

/** Gives the end of the tokens. */
export function tokenize(pixels: usize, width: i32, height: i32, quantizers: usize, out: usize): usize {
  if (load<u8>(ZIGZAG + 1) === 0) fillZigzag();
  memory.fill(SYMBOL_COUNTS, 0, 4 * 256 * TABLES);
  memory.fill(PREVIOUS_DC, 0, 12);
  for (let top = 0; top < height; top += 16) {
    for (let left = 0; left < width; left += 16) {
      loadUnit(pixels + ((top * width + left) << 2), width << 2, width - left, height - top);
      for (let block = 0; block < 6; block++)
        out = tokenizeBlock(BLOCKS + block * BLOCK_BYTES, max(0, block - 3), quantizers, out);
    }
  }
  return out;
}
