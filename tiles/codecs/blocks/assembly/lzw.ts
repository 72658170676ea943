// TIFF's LZW and PackBits. Each gives the number of bytes written, at most `capacity`, or -1 for a damaged stream.

const CLEAR: u32 = 256;
const STOP: u32 = 257;
const FIRST_FREE: u32 = 258;
const MAX_CODES: u32 = 4096;

/** A code's string has been written before, so the table holds only where (4 bytes) and how long (4 bytes). */
const STRINGS = memory.data(4097 * 8, 16);
const SINGLE_BYTES = memory.data(256 + 16, 16);
for (let value = 0; value < 256; value++) {
  store<u8>(SINGLE_BYTES + value, value);
  store<u32>(STRINGS + value * 8, SINGLE_BYTES + value);
  store<u32>(STRINGS + value * 8, 1, 4);
}

export function decodeLzw(input: usize, inputLength: u32, output: usize, capacity: u32): i32 {
  const inputBits = (<u64>inputLength) << 3;
  const outputEnd = output + capacity;
  let at = output;
  let bit: u64 = 0;
  let width: u32 = 9;
  let nextFree = FIRST_FREE;
  while (at < outputEnd && bit + width <= inputBits) {
    const code = (bswap(load<u32>(input + <usize>(bit >> 3))) << (<u32>bit & 7)) >> (32 - width);
    bit += width;
    if (code - CLEAR < 2) {
      if (code === STOP) break;
      width = 9;
      nextFree = FIRST_FREE;
      continue;
    }
    if (code >= nextFree) return -1;
    const from = <usize>load<u32>(code << 3, STRINGS);
    const length = min(load<u32>(code << 3, STRINGS + 4), <u32>(outputEnd - at));
    // The newest string ends in the byte that is about to be written.
    if (from + length > at) store<u8>(at, load<u8>(from));
    v128.store(at, v128.load(from));
    for (let done: u32 = 16; done < length; done += 16) v128.store(at + done, v128.load(from + done));

    // The next code stands for this string and whichever byte follows it.
    store<u32>(nextFree << 3, at, STRINGS);
    store<u32>(nextFree << 3, length + 1, STRINGS + 4);
    at += length;
    if (nextFree < MAX_CODES) nextFree++;
    if (nextFree === <u32>(1 << width) && width < 12) width++;
  }
  return <i32>(at - output);
}

export function decodePackBits(input: usize, inputLength: u32, output: usize, capacity: u32): i32 {
  const inputEnd = input + inputLength;
  let from = input;
  let written: u32 = 0;
  while (written < capacity && from < inputEnd) {
    const header = <i32>load<i8>(from++);
    if (header === -128) continue;
    const length = <u32>abs(header) + 1;
    const stored: u32 = header < 0 ? 1 : length;
    if (from + stored > inputEnd) return -1;
    if (header < 0) memory.fill(output + written, load<u8>(from), length);
    else memory.copy(output + written, from, length);
    from += stored;
    written += length;
  }
  return min(written, capacity);
}
