// The second pass over a JPEG: its Huffman tables, and its tokens in those codes.
import { buildCode, CODES, COUNTS, entry, LENGTHS, setEntry } from "./huffman";
import { SYMBOL_COUNTS, TABLES } from "./jpeg-tokens";

/** Indexed by a token's low ten bits. Bits 0-4 hold the length of code and value; the code, shifted, follows. */
const TOKEN_CODES = memory.data(4 * 256 * TABLES, 16);
const USED_SYMBOLS = memory.data(256, 16);

function writeTable(table: i32, out: usize): usize {
  let used = 0;
  for (let symbol = 0; symbol < 256; symbol++) {
    const count = entry(SYMBOL_COUNTS, (table << 8) | symbol);
    if (count === 0) continue;
    store<u8>(USED_SYMBOLS + used, symbol);
    setEntry(COUNTS, used++, count);
  }
  // JPEG forbids a code of all ones. A last, rarest symbol takes it and is never written.
  setEntry(COUNTS, used, 0);
  buildCode(used + 1);

  store<u8>(out, ((table & 1) << 4) | (table >> 1));
  let next = out + 17;
  for (let length: u32 = 1; length <= 16; length++) {
    const first = next;
    for (let index = 0; index < used; index++) {
      if (entry(LENGTHS, index) !== length) continue;
      const symbol = i32(load<u8>(USED_SYMBOLS + index));
      store<u8>(next++, symbol);
      setEntry(
        TOKEN_CODES,
        (table << 8) | symbol,
        (entry(CODES, index) << ((symbol & 15) + 5)) | (length + (symbol & 15)),
      );
    }
    store<u8>(out + length, next - first);
  }
  return next;
}

/** Writes the DHT segment, and gives its end. */
export function writeHuffmanTables(start: usize): usize {
  let end = start + 4;
  for (let table = 0; table < TABLES; table++) end = writeTable(table, end);
  store<u32>(start, bswap<u32>(0xffc40000 | u32(end - start - 2)));
  return end;
}

/** A byte of all ones is followed by a zero, so that it is not taken for a marker. */
function putByte(out: usize, byte: u32): usize {
  store<u16>(out, byte & 255);
  return out + 1 + usize((byte & 255) === 255);
}

export function writeScan(tokens: usize, end: usize, out: usize): usize {
  let bits: u64 = 0;
  let count: u32 = 0;
  for (; tokens < end; tokens += 4) {
    const token = load<u32>(tokens);
    const code = load<u32>(TOKEN_CODES + ((token & 1023) << 2));
    bits = (bits << (code & 31)) | ((code >> 5) | (token >> 16));
    count += code & 31;
    if (count < 32) continue;
    count -= 32;
    const word = u32(bits >> count);
    if (((~word - 0x01010101) & word & 0x80808080) === 0) {
      store<u32>(out, bswap(word));
      out += 4;
    } else {
      for (let shift = 24; shift >= 0; shift -= 8) out = putByte(out, word >> shift);
    }
  }
  bits = (bits << 7) | 127;
  for (count += 7; count >= 8; count -= 8) out = putByte(out, u32(bits >> (count - 8)));
  return out;
}
