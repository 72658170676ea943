// The names in a folder of tiles.
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { errorCode } from "../../../core/errors.js";
import { storedRow, type TileAddress } from "../../../core/geo/tile-address.js";
import { IMAGE_FORMATS } from "../../codecs/encode/formats.js";
import { MAX_ZOOM } from "../../grid/grid.js";
import type { TileSetInfo } from "../tile-set/tile-set.js";

export const MANIFEST = "mapsift.json";
export const TILE_MAP = "tilemapresource.xml";
export const TILE_JSON = "tiles.json";
export const PREVIEW = "openlayers.html";

const NUMBER = /^(0|[1-9]\d*)$/;
const TILE_FILE = /^(\d+)\.(png|jpe?g|webp)$/;

export function tilePath(
  folder: string,
  { format, rowOrder }: TileSetInfo,
  { z, x, y }: TileAddress,
): string {
  return `${folder}/${z}/${x}/${storedRow(rowOrder, z, y)}.${IMAGE_FORMATS[format].extension}`;
}

/** Empty where there is no such folder. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch (error) {
    if (errorCode(error) === "ENOENT" || errorCode(error) === "ENOTDIR") return [];
    throw error;
  }
}

/** In rising order. */
export function numberedIn(folder: string): number[] {
  const numbers = namesIn(folder).filter((name) => NUMBER.test(name));
  return numbers.map(Number).sort((a, b) => a - b);
}

export function tilesIn(columnFolder: string): { row: number; extension: string }[] {
  return namesIn(columnFolder).flatMap((name) => {
    const match = TILE_FILE.exec(name);
    return match ? [{ row: Number(match[1]), extension: match[2] }] : [];
  });
}

export function zoomsIn(folder: string): number[] {
  return numberedIn(folder).filter(
    (zoom) => zoom <= MAX_ZOOM && numberedIn(join(folder, String(zoom))).length > 0,
  );
}

/** A token from the time and size of the description, which mapsift and gdal2tiles both rewrite at each run. */
export function revisionOf(path: string): string | undefined {
  for (const marker of [join(path, MANIFEST), join(path, TILE_MAP), path]) {
    try {
      const stats = statSync(marker, { bigint: true, throwIfNoEntry: false });
      if (stats) return `${stats.mtimeNs.toString(36)}-${stats.size.toString(36)}`;
    } catch (error) {
      if (errorCode(error) !== "ENOTDIR") throw error;
    }
  }
  return undefined;
}
