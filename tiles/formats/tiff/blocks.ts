// The blocks of one TIFF image: where they lie, and which codec they go through.

import { errorMessage, InputError } from "../../../core/errors.js";
import { type ByteSource, truncatedError } from "../../bytes/byte-source.js";
import { type Decompress, workspace } from "../../codecs/blocks/workspace.js";
import type { BlockDecoder, BlockImage } from "../../raster/block-image.js";
import { sampleBytes } from "../../raster/sample-types.js";
import { blockBands, hasPlainStrips, MAX_BLOCK_BYTES, storedRowBytes, type TiffLayout } from "./layout.js";
import { NumberTable } from "./number-table.js";
import { PHOTOMETRIC } from "./tags.js";
import { unpackBlock } from "./unpack.js";

/** Bytes of the file, and where they start in the block. */
interface ByteRange {
  offset: number;
  length: number;
  start: number;
}

/** Decompresses a block to its stored rows, of which `rows` lie inside the image. */
export type LibraryCodec = (compressed: Uint8Array, rows: number) => Promise<Uint8Array> | Uint8Array;

const copyStored: Decompress = (input, inputLength, output, capacity) => {
  const length = Math.min(inputLength, capacity);
  workspace().view(output, length).set(workspace().view(input, length));
  return length;
};

function kernelCodec(layout: TiffLayout): Decompress | undefined {
  if (layout.photometric === PHOTOMETRIC.yCbCr) return undefined;
  const { inflate, decodeLzw, decodePackBits } = workspace().kernels;
  const codecs: Record<string, Decompress> = {
    none: copyStored,
    Deflate: inflate,
    LZW: decodeLzw,
    PackBits: decodePackBits,
  };
  return codecs[layout.compression];
}

export function openTiffImage(layout: TiffLayout, bytes: ByteSource, fillSample: Uint8Array): BlockImage {
  const offsets = new NumberTable(bytes, layout.offsets, layout.littleEndian);
  const byteCounts = new NumberTable(bytes, layout.byteCounts, layout.littleEndian);
  const across = Math.ceil(layout.width / layout.blockWidth);
  const down = Math.ceil(layout.height / layout.blockHeight);
  const rowBytes = storedRowBytes(layout);
  const decompress = kernelCodec(layout);
  let libraryCodec: Promise<LibraryCodec> | undefined;

  function prepare(block: number): Promise<BlockDecoder> {
    const top = (Math.floor(block / across) % down) * layout.blockHeight;
    const rows = Math.min(layout.blockHeight, layout.height - top);
    return hasPlainStrips(layout) ? preparePlain(block, top, rows) : prepareStored(block, rows);
  }

  async function preparePlain(block: number, top: number, rows: number): Promise<BlockDecoder> {
    const { rowsPerStrip = 1 } = layout;
    const firstStrip = Math.floor(block / (across * down)) * Math.ceil(layout.height / rowsPerStrip);
    const stripOf = (row: number): number => firstStrip + Math.floor(row / rowsPerStrip);
    await offsets.load(stripOf(top), stripOf(top + rows - 1) + 1);

    const fullRowBytes = storedRowBytes(layout, layout.width);
    const skipped = (block % across) * rowBytes;
    const length = Math.min(rowBytes, fullRowBytes - skipped);
    const ranges: ByteRange[] = [];
    const emptyRows: number[] = [];
    for (let row = 0; row < rows; row++) {
      const stripOffset = offsets.at(stripOf(top + row));
      const offset = stripOffset + ((top + row) % rowsPerStrip) * fullRowBytes + skipped;
      const last = ranges.at(-1);
      if (stripOffset === 0) emptyRows.push(row);
      else if (last && last.offset + last.length === offset && last.start + last.length === row * rowBytes)
        last.length += length;
      else ranges.push({ offset, length, start: row * rowBytes });
    }
    const copyTo = await fetchRanges(ranges);
    return (address) => {
      unpackBlock(layout, address, rows, copyTo);
      for (const row of emptyRows) fillEmpty(address, row, 1);
    };
  }

  async function prepareStored(block: number, rows: number): Promise<BlockDecoder> {
    await offsets.load(block, block + 1);
    await byteCounts.load(block, block + 1);
    const range = { offset: offsets.at(block), length: byteCounts.at(block), start: 0 };
    if (range.offset === 0 || range.length === 0) return (address) => fillEmpty(address, 0, rows);
    if (range.length > 1.5 * MAX_BLOCK_BYTES) throw damaged(block, `it claims ${range.length} bytes`);
    if (!decompress) return decodeWithLibrary(block, range, rows);

    const copyTo = await fetchRanges([range]);
    return (address) =>
      unpackBlock(layout, address, rows, (stored) => {
        const input = workspace().scratch(range.length);
        copyTo(input);
        const written = decompress(input, range.length, stored, rowBytes * layout.blockHeight);
        if (written < rowBytes * rows) throw damaged(block, `its ${layout.compression} data is not valid`);
      });
  }

  async function decodeWithLibrary(block: number, range: ByteRange, rows: number): Promise<BlockDecoder> {
    libraryCodec ??= import("./codecs.js").then(({ loadCodec }) => loadCodec(layout));
    const [decode, compressed] = await Promise.all([libraryCodec, read(range)]);
    const length = rowBytes * rows;
    try {
      const decoded = await decode(compressed, rows);
      if (decoded.length < length) throw new Error(`its ${layout.compression} data is not valid`);
      const copyTo = (stored: number): void =>
        workspace().view(stored, length).set(decoded.subarray(0, length));
      return (address) => unpackBlock(layout, address, rows, copyTo);
    } catch (error) {
      throw damaged(block, errorMessage(error).split("\n")[0]);
    }
  }

  async function read({ offset, length }: ByteRange): Promise<Uint8Array> {
    if (offset + length > bytes.file.size) throw truncatedError(bytes.file, offset + length);
    return bytes.read(offset, length);
  }

  /** Gives a function that copies the ranges to an address. A local file is read straight into place. */
  async function fetchRanges(ranges: ByteRange[]): Promise<(address: number) => void> {
    const fetched = bytes.readInto ? undefined : await Promise.all(ranges.map((range) => read(range)));
    return (address) => {
      const last = ranges.at(-1);
      const target = workspace().view(address, last ? last.start + last.length : 0);
      for (const [index, { offset, length, start }] of ranges.entries()) {
        if (fetched) target.set(fetched[index], start);
        else bytes.readInto?.(target, start, length, offset);
      }
    };
  }

  /** A sparse file leaves out the blocks that hold only nodata, or only zeros. */
  function fillEmpty(address: number, firstRow: number, rows: number): void {
    const decodedRowBytes = layout.blockWidth * blockBands(layout) * sampleBytes(layout.sampleType);
    workspace()
      .buffer(address + firstRow * decodedRowBytes, rows * decodedRowBytes)
      .fill(fillSample);
  }

  function damaged(block: number, cause: string): InputError {
    return new InputError(
      `${bytes.file.name} is damaged in block ${block}: ${cause}. Copy or export it again.`,
    );
  }

  return { ...layout, prepare };
}
