// The blocks of one TIFF image: where they lie, and which codec they go through.

import { errorMessage, InputError } from "../../../core/errors.js";
import type { ByteSource } from "../../bytes/byte-source.js";
import { truncatedError } from "../../bytes/byte-source.js";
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

class TiffBlocks {
  private readonly offsets: NumberTable;
  private readonly byteCounts: NumberTable;
  private readonly across: number;
  private readonly down: number;
  private readonly rowBytes: number;
  private readonly decompress: Decompress | undefined;
  private libraryCodec: Promise<LibraryCodec> | undefined;

  constructor(
    private readonly layout: TiffLayout,
    private readonly bytes: ByteSource,
    private readonly fillSample: Uint8Array,
  ) {
    this.offsets = new NumberTable(bytes, layout.offsets, layout.littleEndian);
    this.byteCounts = new NumberTable(bytes, layout.byteCounts, layout.littleEndian);
    this.across = Math.ceil(layout.width / layout.blockWidth);
    this.down = Math.ceil(layout.height / layout.blockHeight);
    this.rowBytes = storedRowBytes(layout);
    this.decompress = kernelCodec(layout);
  }

  prepare(block: number): Promise<BlockDecoder> {
    const { blockHeight, height } = this.layout;
    const top = (Math.floor(block / this.across) % this.down) * blockHeight;
    const rows = Math.min(blockHeight, height - top);
    return hasPlainStrips(this.layout)
      ? this.preparePlain(block, top, rows)
      : this.prepareStored(block, rows);
  }

  private async preparePlain(block: number, top: number, rows: number): Promise<BlockDecoder> {
    const { layout, rowBytes } = this;
    const { rowsPerStrip = 1 } = layout;
    const firstStrip =
      Math.floor(block / (this.across * this.down)) * Math.ceil(layout.height / rowsPerStrip);
    const stripOf = (row: number): number => firstStrip + Math.floor(row / rowsPerStrip);
    await this.offsets.load(stripOf(top), stripOf(top + rows - 1) + 1);

    const fullRowBytes = storedRowBytes(layout, layout.width);
    const skipped = (block % this.across) * rowBytes;
    const length = Math.min(rowBytes, fullRowBytes - skipped);
    const ranges: ByteRange[] = [];
    const emptyRows: number[] = [];
    for (let row = 0; row < rows; row++) {
      const stripOffset = this.offsets.at(stripOf(top + row));
      const offset = stripOffset + ((top + row) % rowsPerStrip) * fullRowBytes + skipped;
      const last = ranges.at(-1);
      if (stripOffset === 0) emptyRows.push(row);
      else if (last && last.offset + last.length === offset && last.start + last.length === row * rowBytes)
        last.length += length;
      else ranges.push({ offset, length, start: row * rowBytes });
    }
    const copyTo = await this.fetch(ranges);
    return (address) => {
      unpackBlock(layout, address, rows, copyTo);
      for (const row of emptyRows) this.fillEmpty(address, row, 1);
    };
  }

  private async prepareStored(block: number, rows: number): Promise<BlockDecoder> {
    const { layout, decompress } = this;
    await this.offsets.load(block, block + 1);
    await this.byteCounts.load(block, block + 1);
    const range = { offset: this.offsets.at(block), length: this.byteCounts.at(block), start: 0 };
    if (range.offset === 0 || range.length === 0) return (address) => this.fillEmpty(address, 0, rows);
    if (range.length > 1.5 * MAX_BLOCK_BYTES) throw this.damaged(block, `it claims ${range.length} bytes`);
    if (!decompress) return this.decodeWithLibrary(block, range, rows);

    const copyTo = await this.fetch([range]);
    return (address) =>
      unpackBlock(layout, address, rows, (stored) => {
        const input = workspace().scratch(range.length);
        copyTo(input);
        const written = decompress(input, range.length, stored, this.rowBytes * layout.blockHeight);
        if (written < this.rowBytes * rows)
          throw this.damaged(block, `its ${layout.compression} data is not valid`);
      });
  }

  private async decodeWithLibrary(block: number, range: ByteRange, rows: number): Promise<BlockDecoder> {
    this.libraryCodec ??= import("./codecs.js").then(({ loadCodec }) => loadCodec(this.layout));
    const [decode, compressed] = await Promise.all([this.libraryCodec, this.read(range)]);
    const length = this.rowBytes * rows;
    try {
      const decoded = await decode(compressed, rows);
      if (decoded.length < length) throw new Error(`its ${this.layout.compression} data is not valid`);
      const copyTo = (stored: number): void =>
        workspace().view(stored, length).set(decoded.subarray(0, length));
      return (address) => unpackBlock(this.layout, address, rows, copyTo);
    } catch (error) {
      throw this.damaged(block, errorMessage(error).split("\n")[0]);
    }
  }

  private async read({ offset, length }: ByteRange): Promise<Uint8Array> {
    if (offset + length > this.bytes.file.size) throw truncatedError(this.bytes.file, offset + length);
    return this.bytes.read(offset, length);
  }

  /** Gives a function that copies the ranges to an address. A local file is read straight into place. */
  private async fetch(ranges: ByteRange[]): Promise<(address: number) => void> {
    const fetched = this.bytes.readInto
      ? undefined
      : await Promise.all(ranges.map((range) => this.read(range)));
    return (address) => {
      const last = ranges.at(-1);
      const target = workspace().view(address, last ? last.start + last.length : 0);
      for (const [index, { offset, length, start }] of ranges.entries()) {
        if (fetched) target.set(fetched[index], start);
        else this.bytes.readInto?.(target, start, length, offset);
      }
    };
  }

  /** A sparse file leaves out the blocks that hold only nodata, or only zeros. */
  private fillEmpty(address: number, firstRow: number, rows: number): void {
    const { layout } = this;
    const rowBytes = layout.blockWidth * blockBands(layout) * sampleBytes(layout.sampleType);
    workspace()
      .buffer(address + firstRow * rowBytes, rows * rowBytes)
      .fill(this.fillSample);
  }

  private damaged(block: number, cause: string): InputError {
    return new InputError(
      `${this.bytes.file.name} is damaged in block ${block}: ${cause}. Copy or export it again.`,
    );
  }
}

export function openTiffImage(layout: TiffLayout, bytes: ByteSource, fillSample: Uint8Array): BlockImage {
  const blocks = new TiffBlocks(layout, bytes, fillSample);
  return { ...layout, prepare: (numbers) => Promise.all(numbers.map((block) => blocks.prepare(block))) };
}
