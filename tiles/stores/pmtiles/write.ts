// Writes PMTiles version 3: header and root directory in the first 16 KiB, then metadata, tiles and leaves.

import { closeSync, fsyncSync, openSync, writeFileSync, writeSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { Compression, TileType, zxyToTileId } from "pmtiles";
import { boundsCenter } from "../../../core/geo/extent.js";
import type { TileAddress } from "../../../core/geo/tile-address.js";
import { archiveBounds, archiveMetadata } from "../tile-set/archive-info.js";
import type { StoredTile } from "../tile-set/pack.js";
import type { TileSetInfo } from "../tile-set/tile-set.js";
import { DirectoryBuilder, FRONT_BYTES, HEADER_BYTES } from "./directory.js";

const TILE_TYPES = { png: TileType.Png, jpeg: TileType.Jpeg, webp: TileType.Webp };
/** Tiles of one flat colour repeat, and are small. Each is stored once. */
const MAX_REPEATED_BYTES = 2048;
const MAX_REMEMBERED = 4096;

export function rankTile({ z, x, y }: TileAddress): number {
  return zxyToTileId(z, x, y);
}

/** `counts` are the header's eleven 64-bit numbers, in its order. */
function header(info: TileSetInfo, counts: number[]): Buffer {
  const bytes = Buffer.alloc(HEADER_BYTES);
  bytes.write("PMTiles\x03", "latin1");
  for (const [index, count] of counts.entries()) bytes.writeBigUInt64LE(BigInt(count), 8 + 8 * index);
  const clustered = 1;
  bytes.set(
    [clustered, Compression.Gzip, Compression.None, TILE_TYPES[info.format], info.minZoom, info.maxZoom],
    96,
  );
  const bounds = archiveBounds(info);
  const writeDegrees = (values: number[], at: number): void => {
    for (const [index, value] of values.entries())
      bytes.writeInt32LE(Math.round(value * 1e7), at + 4 * index);
  };
  writeDegrees(bounds, 102);
  bytes[118] = info.minZoom;
  writeDegrees(boundsCenter(bounds), 119);
  return bytes;
}

export function writeArchive(path: string, info: TileSetInfo, tiles: Iterable<StoredTile>): void {
  const file = openSync(path, "w");
  try {
    const metadata = gzipSync(JSON.stringify(archiveMetadata(info)));
    writeFileSync(file, Buffer.concat([Buffer.alloc(FRONT_BYTES), metadata]));

    const directory = new DirectoryBuilder();
    const offsets = new Map<string, number>();
    let [dataBytes, tileCount, contentCount] = [0, 0, 0];
    for (const tile of tiles) {
      const key = tile.data.length <= MAX_REPEATED_BYTES ? tile.data.toString("latin1") : "";
      const earlier = offsets.get(key);
      directory.add(rankTile(tile), earlier ?? dataBytes, tile.data.length);
      tileCount++;
      if (earlier !== undefined) continue;
      if (offsets.size === MAX_REMEMBERED) offsets.clear();
      if (key) offsets.set(key, dataBytes);
      writeFileSync(file, tile.data);
      dataBytes += tile.data.length;
      contentCount++;
    }

    const root = directory.finish();
    for (const leaf of directory.leaves) writeFileSync(file, leaf);
    const dataOffset = FRONT_BYTES + metadata.length;
    const sections = [
      [HEADER_BYTES, root.length],
      [FRONT_BYTES, metadata.length],
      [dataOffset + dataBytes, directory.leafBytes],
      [dataOffset, dataBytes],
    ];
    const front = Buffer.concat([
      header(info, [...sections.flat(), tileCount, directory.entryCount, contentCount]),
      root,
    ]);
    writeSync(file, front, 0, front.length, 0);
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
}
