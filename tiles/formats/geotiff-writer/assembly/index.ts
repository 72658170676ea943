// What a tile goes through before it is stored: TIFF's predictors, and its LZW.

const CLEAR: u32 = 256;
const STOP: u32 = 257;
const FIRST_FREE: u32 = 258;
/** Readers expect a clear code before the table is quite full. */
const LAST_FREE: u32 = 4094;
const HASH_BITS = 14;
/** An entry is a known string's code and one more byte (20 bits), then the code of both (12 bits). */
const STRINGS = memory.data(4 << HASH_BITS, 16);

function differenceRows<T>(input: usize, output: usize, rowBytes: u32, rows: u32, step: u32): void {
  for (let start: u32 = 0; start < rows * rowBytes; start += rowBytes) {
    memory.copy(output + start, input + start, step);
    for (let at = start + step; at < start + rowBytes; at += 16) {
      v128.store(output + at, v128.sub<T>(v128.load(input + at), v128.load(input + at - step)));
    }
  }
}

/** Predictor 2, for samples of 1, 2 or 4 bytes. It writes up to 15 bytes past the end. */
export function predict(
  input: usize,
  output: usize,
  rowBytes: u32,
  rows: u32,
  sampleBytes: u32,
  bands: u32,
): void {
  if (sampleBytes === 1) differenceRows<u8>(input, output, rowBytes, rows, bands);
  else if (sampleBytes === 2) differenceRows<u16>(input, output, rowBytes, rows, 2 * bands);
  else differenceRows<u32>(input, output, rowBytes, rows, 4 * bands);
}

/** The first half of predictor 3: each row as its samples' highest bytes, then their next bytes. */
export function splitBytes(input: usize, output: usize, rowBytes: u32, rows: u32, sampleBytes: u32): void {
  let at = output;
  for (let row = input; row < input + rows * rowBytes; row += rowBytes) {
    for (let byte = <i32>sampleBytes - 1; byte >= 0; byte--) {
      for (let from = row + byte; from < row + rowBytes; from += sampleBytes) store<u8>(at++, load<u8>(from));
    }
  }
}

let outputAt: usize = 0;
let pendingBits: u32 = 0;
let pendingCount: u32 = 0;

function writeCode(code: u32, width: u32): void {
  pendingBits = (pendingBits << width) | code;
  pendingCount += width;
  store<u32>(outputAt, bswap(pendingBits << (32 - pendingCount)));
  outputAt += pendingCount >> 3;
  pendingCount &= 7;
}

/** Gives the number of bytes written, which is under twice the input's. */
export function encodeLzw(input: usize, length: u32, output: usize): u32 {
  outputAt = output;
  pendingCount = 0;
  let width: u32 = 9;
  let nextFree = FIRST_FREE;
  memory.fill(STRINGS, 0, 4 << HASH_BITS);
  writeCode(CLEAR, width);
  let code = <u32>load<u8>(input);
  for (let at = input + 1; at <= input + length; at++) {
    const byte = <u32>load<u8>(at);
    const string = (code << 8) | byte;
    let slot = (string * 0x9e3779b1) >> (32 - HASH_BITS);
    let entry = load<u32>(slot << 2, STRINGS);
    while (entry !== 0 && entry >> 12 !== string) {
      slot = (slot + 1) & ((1 << HASH_BITS) - 1);
      entry = load<u32>(slot << 2, STRINGS);
    }
    if (entry !== 0 && at < input + length) {
      code = entry & 0xfff;
      continue;
    }
    inline.always(writeCode(code, width));
    store<u32>(slot << 2, (string << 12) | nextFree++, STRINGS);
    code = byte;
    if (nextFree === LAST_FREE) {
      writeCode(CLEAR, width);
      memory.fill(STRINGS, 0, 4 << HASH_BITS);
      width = 9;
      nextFree = FIRST_FREE;
    } else if (nextFree === <u32>(1 << width)) width++;
  }
  writeCode(STOP, width);
  return <u32>(outputAt - output) + (pendingCount > 0 ? 1 : 0);
}
