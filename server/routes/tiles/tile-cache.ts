// An LRU cache of imagery tiles, each with its response headers.
import { crc32 } from "node:zlib";
import { LRUCache } from "lru-cache";
import type { TileAddress } from "../../../core/geo/tile-address.js";
import { IMAGE_FORMATS, imageFormatOf } from "../../../tiles/codecs/encode/formats.js";
import type { TileDrawing } from "../../render/job.js";
import { tileCacheBytes } from "../../settings/memory-budgets.js";
import type { PublishedTileSet } from "./registry.js";

const ENTRY_OVERHEAD_BYTES = 512;

export interface CachedTile {
  body: Uint8Array;
  mediaType: string;
  etag: string;
}

/** How long a cached tile is served without reading its file again. Even our own tiles may be edited by hand. */
function ttlMs({ changesInPlace }: PublishedTileSet): number {
  return changesInPlace ? 2000 : 60_000;
}

/** The ETag depends only on the bytes, so all servers agree. A file that is not an image is never sent. */
export function toCachedTile(body: Uint8Array): CachedTile | undefined {
  const format = imageFormatOf(body);
  const etag = `"${body.length.toString(36)}-${crc32(body).toString(36)}"`;
  return format && { body, mediaType: IMAGE_FORMATS[format].mediaType, etag };
}

export class TileCache {
  private readonly tiles: LRUCache<string, CachedTile>;

  constructor(maxBytes = tileCacheBytes()) {
    this.tiles = new LRUCache({
      maxSize: Math.max(1, maxBytes),
      sizeCalculation: (tile) => tile.body.length + ENTRY_OVERHEAD_BYTES,
    });
  }

  private key({ name, version }: PublishedTileSet, { z, x, y }: TileAddress): string {
    return `${z}/${x}/${y}/${version}/${name}`;
  }

  get(set: PublishedTileSet, tile: TileAddress): CachedTile | undefined {
    return this.tiles.get(this.key(set, tile));
  }

  put(set: PublishedTileSet, tile: TileAddress, cached: CachedTile): void {
    this.tiles.set(this.key(set, tile), cached, { ttl: ttlMs(set) });
  }
}

export function tileDrawing(set: PublishedTileSet): TileDrawing {
  return { kind: "tiles", path: set.path, version: set.version, trustedMs: ttlMs(set) };
}
