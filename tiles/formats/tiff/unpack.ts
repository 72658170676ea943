// From a block's decompressed bytes to samples of its `sampleType`.

import { workspace } from "../../codecs/blocks/workspace.js";
import { isFloat, sampleBytes } from "../../raster/sample-types.js";
import { blockBands, storedRowBytes, type TiffLayout } from "./layout.js";

/** Floats of 16 and 24 bits: a sign, an exponent of 5 or 7 bits, and a fraction. */
function smallFloat(stored: number, bits: number): number {
  const exponentBits = bits === 16 ? 5 : 7;
  const fractionBits = bits - 1 - exponentBits;
  const highest = (1 << exponentBits) - 1;
  const exponent = (stored >> fractionBits) & highest;
  const fraction = (stored & ((1 << fractionBits) - 1)) / (1 << fractionBits);
  const sign = stored >> (bits - 1) ? -1 : 1;
  if (exponent === highest) return fraction ? Number.NaN : sign * Infinity;
  return sign * (exponent ? 1 + fraction : fraction) * 2 ** (Math.max(exponent, 1) - (highest >> 1));
}

function widenFloats(stored: Buffer, output: Buffer, bits: number, littleEndian: boolean): void {
  const size = bits / 8;
  for (let index = 0; index < output.length / 4; index++) {
    const value = littleEndian
      ? stored.readUIntLE(index * size, size)
      : stored.readUIntBE(index * size, size);
    output.writeFloatLE(smallFloat(value, bits), index * 4);
  }
}

function widenLongIntegers(stored: Buffer, output: Buffer, layout: TiffLayout, rowSamples: number): void {
  const { bits } = layout;
  const rowBytes = storedRowBytes(layout);
  for (let index = 0; index < output.length / 8; index++) {
    const bit = (index % rowSamples) * bits;
    const start = Math.floor(index / rowSamples) * rowBytes + Math.floor(bit / 8);
    const window = (stored.readBigUInt64BE(start) << 8n) | BigInt(stored[start + 8]);
    const value = window >> BigInt(72 - (bit % 8) - bits);
    output.writeBigInt64LE(
      layout.sampleType === "int64" ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value),
      index * 8,
    );
  }
}

function widen(layout: TiffLayout, stored: number, address: number, rows: number): void {
  const { bits, sampleType } = layout;
  const [size, isSigned] = [sampleBytes(sampleType), sampleType.startsWith("int")];
  const rowSamples = layout.blockWidth * blockBands(layout);
  // widenLongIntegers reads nine bytes at a time, which may run past the last row.
  const input = workspace().buffer(stored, rows * storedRowBytes(layout) + 9);
  const output = workspace().buffer(address, rows * rowSamples * size);
  if (isFloat(sampleType)) widenFloats(input, output, bits, layout.littleEndian || layout.predictor === 3);
  else if (bits > 32) widenLongIntegers(input, output, layout, rowSamples);
  else workspace().kernels.unpackBits(stored, address, rowSamples, rows, bits, size, isSigned);
}

/** Leaves a block's samples at `address`. `decompress` writes its stored rows at the address that it is given. */
export function unpackBlock(
  layout: TiffLayout,
  address: number,
  rows: number,
  decompress: (stored: number) => void,
): void {
  const space = workspace();
  const { kernels } = space;
  const rowBytes = storedRowBytes(layout);
  const isWidened = layout.bits !== 8 * sampleBytes(layout.sampleType);
  const stored = isWidened ? space.scratch(rowBytes * layout.blockHeight) : address;
  decompress(stored);

  const bands = blockBands(layout);
  const size = layout.bits / 8;
  if (layout.predictor === 3) {
    kernels.undoFloatPredictor(stored, rowBytes, rows, size, bands, space.scratch(rowBytes));
  } else if (!layout.littleEndian && size > 1 && !isWidened) {
    kernels.swapBytes(stored, rowBytes * rows, size);
  }
  if (layout.predictor === 2) kernels.undoPredictor(stored, rowBytes, rows, size, bands);
  if (isWidened) widen(layout, stored, address, rows);
}
