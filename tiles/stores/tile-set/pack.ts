// A pack is a temporary file that holds one subtree's tiles until the archive is written. Each tile follows a
// header of z, x, y and its length, as 32-bit little-endian numbers.

import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import type { TileAddress } from "../../../core/geo/tile-address.js";
import type { TileSetInfo } from "./tile-set.js";

const HEADER_BYTES = 16;

export interface StoredTile extends TileAddress {
  data: Buffer;
}

export interface ArchiveWriter {
  /** Orders the tiles of a zoom. The tiles under any one ancestor must be consecutive. */
  rankTile(tile: TileAddress): number;
  /** `tiles` come zoom by zoom, in the order of `rankTile`. */
  writeArchive(path: string, info: TileSetInfo, tiles: Iterable<StoredTile>): void;
}

export function packRecord({ z, x, y, data }: StoredTile): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  for (const [index, value] of [z, x, y, data.length].entries()) header.writeUInt32LE(value, 4 * index);
  return Buffer.concat([header, data]);
}

/** The pack's tiles of one zoom, in the order of `rank`. Only one is in memory at a time. */
export function* readPack(
  path: string,
  zoom: number,
  rank: (tile: TileAddress) => number,
): Generator<StoredTile> {
  const file = openSync(path, "r");
  const read = (offset: number, length: number): Buffer => {
    const bytes = Buffer.allocUnsafe(length);
    if (readSync(file, bytes, 0, length, offset) < length) throw new Error(`${path} is cut short.`);
    return bytes;
  };
  try {
    const records: { tile: TileAddress; rank: number; offset: number; length: number }[] = [];
    for (let offset = 0, size = fstatSync(file).size; offset < size; ) {
      const header = read(offset, HEADER_BYTES);
      const [z, x, y, length] = [0, 4, 8, 12].map((at) => header.readUInt32LE(at));
      if (z === zoom)
        records.push({ tile: { z, x, y }, rank: rank({ z, x, y }), offset: offset + HEADER_BYTES, length });
      offset += HEADER_BYTES + length;
    }
    for (const { tile, offset, length } of records.sort((a, b) => a.rank - b.rank))
      yield { ...tile, data: read(offset, length) };
  } finally {
    closeSync(file);
  }
}
