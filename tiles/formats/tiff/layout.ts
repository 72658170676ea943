// How one image of a TIFF file is stored, checked so that reading it can trust every number.

import { InputError } from "../../../core/errors.js";
import { isUrl } from "../../../core/io/url.js";
import { type ByteSource, damagedError, truncatedError } from "../../bytes/byte-source.js";
import type { StoredImage } from "../../raster/raster.js";
import { SAMPLE_ARRAYS, type SampleType, sampleBytes } from "../../raster/sample-types.js";
import type { Directory } from "./directories.js";
import { type NumberList, NumberTable } from "./number-table.js";
import { COMPRESSION, type Compression, PHOTOMETRIC, SAMPLE_FORMAT, TAG } from "./tags.js";

export const MAX_BLOCK_BYTES = 2 ** 30;
const MAX_BLOCKS = 2 ** 26;
/** Uncompressed strips are read as if they were tiles of this size, so that a window never costs whole rows. */
const PLAIN_BLOCK = { width: 2048, height: 32 };
/** In a remote file only the last blocks are checked, to avoid downloading all of its offsets. */
const REMOTE_BLOCKS_CHECKED = 4096;
const CODEC_TAGS = [TAG.fillOrder, TAG.faxOptions, TAG.jpegTables, TAG.subsampling, TAG.lercParameters];
const OLD_DEFLATE = 32946;
const OTHER_COMPRESSIONS: Record<number, string> = {
  6: "old-style JPEG",
  34712: "JPEG 2000",
  34925: "LZMA",
  50002: "JPEG XL",
  52546: "JPEG XL",
};

export interface TiffLayout extends StoredImage {
  littleEndian: boolean;
  planar: boolean;
  photometric: number;
  compression: Compression;
  predictor: number;
  /** Absent for tiles. */
  rowsPerStrip?: number;
  offsets: NumberList;
  byteCounts: NumberList;
  /** Tags that only the codec needs, by number. */
  codecTags: Record<number, number[]>;
}

function unsupported(bytes: ByteSource, what: string): InputError {
  return new InputError(
    `${bytes.file.name} has ${what}, which mapsift does not read. Export it as a plain GeoTIFF, with Deflate or LZW compression.`,
  );
}

function readCompression(bytes: ByteSource, code: number): Compression {
  if (code === OLD_DEFLATE) return "Deflate";
  const known = Object.entries(COMPRESSION).find(([, value]) => value === code);
  if (!known) throw unsupported(bytes, `${OTHER_COMPRESSIONS[code] ?? `type ${code}`} compression`);
  return known[0] as Compression;
}

function readSampleType(bytes: ByteSource, directory: Directory): [bits: number, type: SampleType] {
  const [bits = 1, ...otherBits] = directory.numbers(TAG.bitsPerSample);
  const [format = SAMPLE_FORMAT.uint] = directory.numbers(TAG.sampleFormat);
  if (otherBits.some((other) => other !== bits)) throw unsupported(bytes, "bands of different depths");
  if (format === 5 || format === 6) throw unsupported(bytes, "complex numbers");
  const isFloat = format === SAMPLE_FORMAT.float;
  const width = Math.max(isFloat ? 32 : 8, 2 ** Math.ceil(Math.log2(bits)));
  const type = `${isFloat ? "float" : format === SAMPLE_FORMAT.int ? "int" : "uint"}${width}`;
  const isReadable = isFloat ? [16, 24, 32, 64].includes(bits) : Number.isInteger(bits) && bits >= 1;
  if (!isReadable || !(type in SAMPLE_ARRAYS)) throw unsupported(bytes, `${bits}-bit samples`);
  return [bits, type as SampleType];
}

/** Whether rows of samples lie in the file as they are, so that any part of them can be read. */
export function hasPlainStrips(layout: TiffLayout): boolean {
  return (
    layout.compression === "none" &&
    layout.rowsPerStrip !== undefined &&
    layout.photometric !== PHOTOMETRIC.yCbCr
  );
}

/** The bands that one block holds. */
export function blockBands(layout: TiffLayout): number {
  return layout.planar ? 1 : layout.bandCount;
}

/** The bytes that so many pixels of a row take once decompressed, before they are widened to `sampleType`. */
export function storedRowBytes(layout: TiffLayout, pixels = layout.blockWidth): number {
  return Math.ceil((pixels * blockBands(layout) * layout.bits) / 8);
}

function storedBlockCount(layout: TiffLayout): number {
  const across = layout.rowsPerStrip ? 1 : Math.ceil(layout.width / layout.blockWidth);
  const down = Math.ceil(layout.height / (layout.rowsPerStrip ?? layout.blockHeight));
  return across * down * (layout.planar ? layout.bandCount : 1);
}

function checkLayout(bytes: ByteSource, layout: TiffLayout): void {
  const { blockWidth, blockHeight, bits, compression, predictor, offsets, byteCounts } = layout;
  const blockBytes = blockWidth * blockHeight * blockBands(layout) * sampleBytes(layout.sampleType);
  if (blockBytes > MAX_BLOCK_BYTES) {
    throw new InputError(
      `${bytes.file.name} is stored in blocks of ${blockWidth} x ${blockHeight} pixels, each over the limit of 1 GiB. Export it as a tiled GeoTIFF.`,
    );
  }
  const blocks = storedBlockCount(layout);
  if (Math.max(blocks, (layout.width / blockWidth) * (layout.height / blockHeight)) > MAX_BLOCKS)
    throw new InputError(
      `${bytes.file.name} has more than ${MAX_BLOCKS} blocks. Export it with larger tiles.`,
    );
  const listed = Math.min(offsets.length, hasPlainStrips(layout) ? Infinity : byteCounts.length);
  if (listed < blocks) throw damagedError(bytes.file, `it lists ${listed} of its ${blocks} blocks`);
  if ((compression === "JPEG" || compression === "WebP") && bits !== 8)
    throw unsupported(bytes, `${bits}-bit ${compression}`);
  const fitsPredictor = predictor === 3 ? bits % 8 === 0 : predictor === 2 && [8, 16, 32, 64].includes(bits);
  if (predictor !== 1 && !fitsPredictor)
    throw unsupported(bytes, `predictor ${predictor} on ${bits}-bit samples`);
}

/** A truncated file is refused before any work is done on it. */
async function checkBlocksPresent(bytes: ByteSource, layout: TiffLayout): Promise<void> {
  const count = storedBlockCount(layout);
  const first = isUrl(bytes.file.location) ? Math.max(0, count - REMOTE_BLOCKS_CHECKED) : 0;
  const offsets = new NumberTable(bytes, layout.offsets, layout.littleEndian);
  const byteCounts = new NumberTable(bytes, layout.byteCounts, layout.littleEndian);
  const isPlain = hasPlainStrips(layout);
  await offsets.load(first, count);
  if (!isPlain) await byteCounts.load(first, count);
  const { height, rowsPerStrip = height } = layout;
  let end = 0;
  for (let block = first; block < count; block++) {
    const rows = Math.min(rowsPerStrip, height - (block % Math.ceil(height / rowsPerStrip)) * rowsPerStrip);
    const length = isPlain ? rows * storedRowBytes(layout, layout.width) : byteCounts.at(block);
    if (offsets.at(block) !== 0) end = Math.max(end, offsets.at(block) + length);
  }
  if (!(end <= bytes.file.size)) throw truncatedError(bytes.file, end);
}

export async function readLayout(bytes: ByteSource, directory: Directory): Promise<TiffLayout> {
  const count = (tag: number, fallback = 0, max = 2 ** 31 - 1): number => {
    const [value = fallback] = directory.numbers(tag);
    if (Number.isInteger(value) && value >= 1 && value <= max) return value;
    throw damagedError(bytes.file, `TIFF tag ${tag} is missing or out of range, or the file is truncated`);
  };
  const table = (tileTag: number, stripTag: number): NumberList => {
    const list = directory.blockTable(directory.blockTable(tileTag).length > 0 ? tileTag : stripTag);
    if (Array.isArray(list) && !list.every((item) => Number.isInteger(item) && item >= 0))
      throw damagedError(bytes.file, "its block offsets are not whole numbers");
    return list;
  };
  const [width, height] = [count(TAG.width), count(TAG.height)];
  const bandCount = count(TAG.samplesPerPixel, 1, 65535);
  const [bits, sampleType] = readSampleType(bytes, directory);
  const compression = readCompression(bytes, count(TAG.compression, COMPRESSION.none));
  const isTiled = directory.numbers(TAG.tileWidth).length > 0;
  const rowsPerStrip = isTiled ? undefined : Math.min(height, count(TAG.rowsPerStrip, height, Infinity));
  // Other codecs ignore the predictor tag, and some writers set it all the same.
  const usesPredictor = ["LZW", "Deflate", "ZSTD"].includes(compression);
  const codecTags = CODEC_TAGS.map((tag) => [tag, directory.numbers(tag)] as const);
  const layout: TiffLayout = {
    format: "GeoTIFF",
    file: bytes.file,
    littleEndian: directory.littleEndian,
    width,
    height,
    blockWidth: isTiled ? count(TAG.tileWidth) : width,
    blockHeight: rowsPerStrip ?? count(TAG.tileHeight),
    rowsPerStrip,
    bandCount,
    bits,
    sampleType,
    planar: bandCount > 1 && directory.numbers(TAG.planarConfiguration)[0] === 2,
    photometric:
      directory.numbers(TAG.photometric)[0] ?? (bandCount >= 3 ? PHOTOMETRIC.rgb : PHOTOMETRIC.grey),
    compression,
    predictor: (usesPredictor && directory.numbers(TAG.predictor)[0]) || 1,
    offsets: table(TAG.tileOffsets, TAG.stripOffsets),
    byteCounts: table(TAG.tileByteCounts, TAG.stripByteCounts),
    codecTags: Object.fromEntries(codecTags.filter(([, values]) => values.length > 0)),
  };
  if (layout.photometric > PHOTOMETRIC.yCbCr) throw unsupported(bytes, `colour model ${layout.photometric}`);
  if (hasPlainStrips(layout)) {
    layout.blockHeight = Math.min(height, PLAIN_BLOCK.height);
    if (width > 2 * PLAIN_BLOCK.width && !isUrl(bytes.file.location)) layout.blockWidth = PLAIN_BLOCK.width;
  }
  checkLayout(bytes, layout);
  await checkBlocksPresent(bytes, layout);
  return layout;
}
