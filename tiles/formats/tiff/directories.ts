// The tags of a TIFF file's images, as parsed by geotiff.

import type { ImageFileDirectory } from "geotiff";
import { errorMessage, InputError } from "../../../core/errors.js";
import { type ByteSource, damagedError, truncatedError } from "../../bytes/byte-source.js";
import { loadGeotiff } from "./load-geotiff.js";
import type { NumberList } from "./number-table.js";
import { TAG } from "./tags.js";

/** Later directories, such as the pages of a time series, are ignored. */
const MAX_DIRECTORIES = 128;
const MAX_TAG_BYTES = 64 * 2 ** 20;
/** geotiff reads this far without knowing how long a directory is, which may be past the end of the file. */
const BLIND_READ_BYTES = 4048;
const BLOCK_TABLES: number[] = [TAG.stripOffsets, TAG.stripByteCounts, TAG.tileOffsets, TAG.tileByteCounts];

type Slice = { offset: number; length: number };

export interface Directory {
  littleEndian: boolean;
  /** Empty for a tag that is absent. */
  numbers(tag: number): number[];
  text(tag: number): string | undefined;
  blockTable(tag: number): NumberList;
}

/** Pads a read past the end of the file with zeros. */
async function readPadded(bytes: ByteSource, offset: number, length: number): Promise<ArrayBuffer> {
  const { size } = bytes.file;
  if (length > MAX_TAG_BYTES) throw damagedError(bytes.file, `a tag claims more than ${MAX_TAG_BYTES} bytes`);
  if (offset >= size || offset + length > size + BLIND_READ_BYTES)
    throw truncatedError(bytes.file, offset + length);
  const padded = new Uint8Array(length);
  padded.set(await bytes.read(offset, Math.min(length, size - offset)));
  return padded.buffer;
}

/**
 * geotiff defers an array that lies far from its directory. Its own loaders read that as little-endian, whatever
 * the file's byte order, and give no position that another thread could read from. So this uses the fields of
 * its DeferredArray, which are typed but not documented: the version is pinned, and directories.test.ts holds them.
 */
async function readTag(bytes: ByteSource, tags: ImageFileDirectory, tag: number): Promise<unknown> {
  const deferred = tags.deferredArrays.get(tag);
  if (!deferred) return tags.loadValue(tag as never);
  const { arrayOffset, itemSize, length, data, littleEndian } = deferred;
  if (BLOCK_TABLES.includes(tag)) return { offset: arrayOffset, itemBytes: itemSize, length };
  if (!ArrayBuffer.isView(data)) return undefined;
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

export async function readDirectories(bytes: ByteSource): Promise<Directory[]> {
  const { GeoTIFF } = await loadGeotiff();
  const fetchSlice = async (slice: Slice): Promise<Slice & { data: ArrayBuffer }> => ({
    ...slice,
    data: await readPadded(bytes, slice.offset, slice.length),
  });
  try {
    const tiff = await GeoTIFF.fromSource({
      fileSize: bytes.file.size,
      fetchSlice,
      fetch: (slices) => Promise.all(slices.map(async (slice) => (await fetchSlice(slice)).data)),
      close: async () => {},
    });
    const directories: Directory[] = [];
    // geotiff's own getImageCount never returns from a chain of directories that loops.
    const seen = new Set([0]);
    for (let offset = tiff.firstIFDOffset; !seen.has(offset) && directories.length < MAX_DIRECTORIES; ) {
      seen.add(offset);
      const tags = await tiff.requestIFD(directories.length);
      directories.push(await toDirectory(bytes, tags, tiff.littleEndian));
      offset = tags.nextIFDByteOffset;
    }
    if (directories.length === 0) throw damagedError(bytes.file, "it holds no image");
    return directories;
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw damagedError(
      bytes.file,
      `its TIFF tags cannot be read, or it is truncated (${errorMessage(error)})`,
    );
  }
}
