// Tiles ready to send, in a cache with a limit in bytes.

import { crc32 } from "node:zlib";
import { LRUCache } from "lru-cache";
import { UsageError } from "../../../core/errors.js";
import { IMAGE_FORMATS, type ImageFormat } from "../../../tiles/codecs/encode/formats.js";
import type { Tile } from "../../../tiles/grid/grid.js";
import type { TileDrawing } from "../../render/job.js";
import type { PublishedTileSet } from "./registry.js";

const DEFAULT_CACHE_MIB = 128;
const ENTRY_OVERHEAD_BYTES = 512;

export interface ReadyTile {
  body: Uint8Array;
  mediaType: string;
  etag: string;
}

/** How long a tile in memory stands for its file. Even in a set of ours, someone may retouch one by hand. */
function trustedMs({ changesInPlace }: Pick<PublishedTileSet, "changesInPlace">): number {
  return changesInPlace ? 2000 : 60_000;
}

function formatOf(bytes: Uint8Array): ImageFormat | undefined {
  const head = String.fromCharCode(...bytes.subarray(0, 12));
  if (head.startsWith("\x89PNG")) return "png";
  if (head.startsWith("\xFF\xD8")) return "jpeg";
  return head.endsWith("WEBP") ? "webp" : undefined;
}

/** The tag comes from the bytes, so every server gives the same one. What is no image is never sent. */
export function readyTile(body: Uint8Array): ReadyTile | undefined {
  const format = formatOf(body);
  const etag = `"${body.length.toString(36)}-${crc32(body).toString(36)}"`;
  return format && { body, mediaType: IMAGE_FORMATS[format].mediaType, etag };
}

export function tileCacheBytes(): number {
  const text = process.env.MAPSIFT_TILE_CACHE_MIB || String(DEFAULT_CACHE_MIB);
  if (!/^\d{1,7}$/.test(text)) throw new UsageError("MAPSIFT_TILE_CACHE_MIB must be a whole number of MiB.");
  return Number(text) * 2 ** 20;
}

export class TileCache {
  private readonly tiles: LRUCache<string, ReadyTile>;

  constructor(maxBytes = tileCacheBytes()) {
    this.tiles = new LRUCache({
      maxSize: Math.max(1, maxBytes),
      sizeCalculation: (tile) => tile.body.length + ENTRY_OVERHEAD_BYTES,
    });
  }

  private key({ name, version }: PublishedTileSet, { z, x, y }: Tile): string {
    return `${z}/${x}/${y}/${version}/${name}`;
  }

  get(set: PublishedTileSet, tile: Tile): ReadyTile | undefined {
    return this.tiles.get(this.key(set, tile));
  }

  keep(set: PublishedTileSet, tile: Tile, ready: ReadyTile): void {
    this.tiles.set(this.key(set, tile), ready, { ttl: trustedMs(set) });
  }
}

export function tileDrawing(set: PublishedTileSet): TileDrawing {
  return { kind: "tiles", path: set.path, version: set.version, trustedMs: trustedMs(set) };
}
