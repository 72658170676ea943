import { type FileHandle, open } from "node:fs/promises";
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { Compression, PMTiles, type Source, tileIdToZxy } from "pmtiles";
import { InputError } from "../../../core/errors.js";
import { describeArchive, mercatorBounds } from "../tile-set/archive-info.js";
import type { TileReader } from "../tile-set/tile-set.js";

/** Of a tile, a directory or the metadata. */
const MAX_PART_BYTES = 64 * 2 ** 20;
const MAX_DIRECTORY_DEPTH = 4;

function arrayBufferOf(bytes: Uint8Array): ArrayBuffer {
  return bytes.buffer.slice(bytes.byteOffset, bytes.byteOffset + bytes.length) as ArrayBuffer;
}

async function decompress(data: ArrayBuffer, compression: Compression): Promise<ArrayBuffer> {
  const limit = { maxOutputLength: MAX_PART_BYTES };
  if (compression === Compression.Gzip) return arrayBufferOf(gunzipSync(data, limit));
  if (compression === Compression.Brotli) return arrayBufferOf(brotliDecompressSync(data, limit));
  if (compression === Compression.Zstd) throw new Error("its zstd compression is not supported");
  return data;
}

function fileSource(file: FileHandle, path: string): Source {
  return {
    getKey: () => path,
    async getBytes(offset, length) {
      if (length > MAX_PART_BYTES) throw new Error("it names a part that is too large");
      const data = new Uint8Array(length);
      await file.read(data, 0, length, offset);
      return { data: data.buffer };
    },
  };
}

async function firstTile(archive: PMTiles): Promise<Buffer | undefined> {
  const header = await archive.getHeader();
  let [offset, length] = [header.rootDirectoryOffset, header.rootDirectoryLength];
  for (let depth = 0; depth < MAX_DIRECTORY_DEPTH; depth++) {
    const [entry] = await archive.cache.getDirectory(archive.source, offset, length, header);
    if (entry.runLength > 0) return readTile(archive, ...tileIdToZxy(entry.tileId));
    [offset, length] = [header.leafDirectoryOffset + entry.offset, entry.length];
  }
  return undefined;
}

async function readTile(archive: PMTiles, z: number, x: number, y: number): Promise<Buffer | undefined> {
  const tile = await archive.getZxy(z, x, y);
  return tile && Buffer.from(tile.data);
}

export async function openPmtiles(path: string): Promise<TileReader> {
  const file = await open(path);
  try {
    const archive = new PMTiles(fileSource(file, path), undefined, decompress);
    const header = await archive.getHeader();
    const { tileDataOffset, tileDataLength = 0, leafDirectoryOffset, leafDirectoryLength = 0 } = header;
    const end = Math.max(tileDataOffset + tileDataLength, leafDirectoryOffset + leafDirectoryLength);
    if ((await file.stat()).size < end) throw new InputError(`${path} is cut short. Copy it again.`);
    const metadata: Record<string, unknown> = Object(
      header.jsonMetadataLength > 0 && (await archive.getMetadata()),
    );
    return {
      info: {
        ...(await describeArchive(path, metadata, () => firstTile(archive))),
        minZoom: header.minZoom,
        maxZoom: header.maxZoom,
        bounds: mercatorBounds([header.minLon, header.minLat, header.maxLon, header.maxLat]),
        rowOrder: "xyz",
      },
      readTile: (z, x, y) => readTile(archive, z, x, y),
      close: () => file.close(),
    };
  } catch (error) {
    await file.close();
    throw error;
  }
}
