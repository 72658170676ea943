// The tags of a TIFF file's images, as parsed by geotiff.
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import type { GeoTIFF, ImageFileDirectory } from "geotiff";
import { errorMessage, InputError } from "../../../core/errors.js";
import type { ByteSource } from "../../bytes/byte-source.js";
import type { NumberList } from "../../raster/stored-image.js";
import { TAG } from "../../raster/tiff-tags.js";
import { truncatedError } from "./number-table.js";

/** Later ones, such as the pages of a time series, are not looked at. */
const MAX_DIRECTORIES = 128;
const MAX_TAG_BYTES = 64 * 2 ** 20;
/** geotiff reads this far without knowing how long a directory is, which may be past the end of the file. */
const BLIND_READ_BYTES = 4048;
const BIG_TIFF_VERSION = 43;
const BLOCK_TABLES: number[] = [TAG.stripOffsets, TAG.stripByteCounts, TAG.tileOffsets, TAG.tileByteCounts];

type Parser = new (source: object, littleEndian: boolean, bigTiff: boolean) => GeoTIFF["parser"];

export interface Directory {
  littleEndian: boolean;
  /** Empty for a tag that is absent. */
  numbers(tag: number): number[];
  text(tag: number): string | undefined;
  blockTable(tag: number): NumberList;
}

export function damagedError(bytes: ByteSource, cause: string): InputError {
  return new InputError(`${bytes.file.name} is damaged: ${cause}. Copy or export it again.`);
}

/** Past the end of the file there are zeros. */
async function readPadded(bytes: ByteSource, offset: number, length: number): Promise<ArrayBuffer> {
  const { size } = bytes.file;
  if (length > MAX_TAG_BYTES) throw damagedError(bytes, `a tag claims more than ${MAX_TAG_BYTES} bytes`);
  if (offset >= size || offset + length > size + BLIND_READ_BYTES)
    throw truncatedError(bytes, offset + length);
  const padded = new Uint8Array(length);
  padded.set(await bytes.read(offset, Math.min(length, size - offset)));
  return padded.buffer;
}

async function readTag(bytes: ByteSource, tags: ImageFileDirectory, tag: number): Promise<unknown> {
  const deferred = tags.deferredArrays.get(tag);
  if (!deferred) return tags.loadValue(tag as never);
  const { arrayOffset, itemSize, length, data, littleEndian } = deferred;
  if (BLOCK_TABLES.includes(tag)) return { offset: arrayOffset, itemBytes: itemSize, length };
  if (!ArrayBuffer.isView(data)) return undefined;
  // geotiff would load this array as little-endian, whatever the file's byte order.
  const stored = Buffer.from(await readPadded(bytes, arrayOffset, itemSize * length));
  const swaps: Record<number, () => Buffer> = { 2: stored.swap16, 4: stored.swap32, 8: stored.swap64 };
  if (!littleEndian) swaps[itemSize]?.call(stored);
  new Uint8Array(data.buffer).set(stored);
  return data;
}

async function toDirectory(
  bytes: ByteSource,
  tags: ImageFileDirectory,
  littleEndian: boolean,
): Promise<Directory> {
  const values = new Map<number, unknown>();
  for (const tag of Object.values(TAG)) values.set(tag, await readTag(bytes, tags, tag));
  const numbers = (tag: number): number[] => {
    const value = values.get(tag) ?? [];
    if (typeof value === "string") return [];
    return typeof value === "number" ? [value] : Array.from(value as ArrayLike<number>);
  };
  return {
    littleEndian,
    numbers,
    text(tag) {
      const value = values.get(tag);
      return typeof value === "string" ? value.replace(/\0+$/, "") : undefined;
    },
    blockTable: (tag) => (tags.deferredArrays.has(tag) ? (values.get(tag) as NumberList) : numbers(tag)),
  };
}

/**
 * geotiff's entry point also loads its HTTP clients and its workers, which takes ten times as long as the
 * parser alone. That is no export of the package, whose version is therefore pinned.
 */
function loadParser(): Parser {
  const require = createRequire(import.meta.url);
  return require(join(dirname(require.resolve("geotiff")), "imagefiledirectory.js")).ImageFileDirectoryParser;
}

export async function readDirectories(bytes: ByteSource): Promise<Directory[]> {
  const source = {
    fetch: (slices: { offset: number; length: number }[]) =>
      Promise.all(slices.map((slice) => readPadded(bytes, slice.offset, slice.length))),
  };
  const header = new DataView(await readPadded(bytes, 0, 16));
  const littleEndian = header.getUint8(0) === "I".charCodeAt(0);
  const bigTiff = header.getUint16(2, littleEndian) === BIG_TIFF_VERSION;
  const firstOffset = bigTiff
    ? Number(header.getBigUint64(8, littleEndian))
    : header.getUint32(4, littleEndian);
  const parser = new (loadParser())(source, littleEndian, bigTiff);
  try {
    const directories: Directory[] = [];
    const seen = new Set<number>();
    for (let offset = firstOffset; offset !== 0 && !seen.has(offset) && seen.size < MAX_DIRECTORIES; ) {
      seen.add(offset);
      const tags = await parser.parseFileDirectoryAt(offset);
      directories.push(await toDirectory(bytes, tags, littleEndian));
      offset = tags.nextIFDByteOffset;
    }
    if (directories.length === 0) throw damagedError(bytes, "it holds no image");
    return directories;
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw damagedError(bytes, `its TIFF tags cannot be read, or it is truncated (${errorMessage(error)})`);
  }
}
