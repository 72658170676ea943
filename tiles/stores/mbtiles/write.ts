// Writes MBTiles 1.3.
import sqlite from "node-sqlite3-wasm";
import { errorMessage } from "../../../core/errors.js";
import { boundsCenter } from "../../../core/geo/extent.js";
import { flipRow, type TileAddress } from "../../../core/geo/tile-address.js";
import { archiveBounds, archiveMetadata } from "../tile-set/archive-info.js";
import type { StoredTile } from "../tile-set/pack.js";
import type { TileSetInfo } from "../tile-set/tile-set.js";

const SQLITE_FULL = "database or disk is full";

/** The file is renamed into place when it is whole, so it needs no journal. 0x4d504258 is "MPBX". */
const SCHEMA = `
  pragma page_size = 16384;
  pragma journal_mode = off;
  pragma application_id = 0x4d504258;
  create table metadata (name text, value text);
  create unique index name on metadata (name);
  create table tiles (zoom_level integer, tile_column integer, tile_row integer, tile_data blob);
  create unique index tile_index on tiles (zoom_level, tile_column, tile_row);`;

/** MBTiles allows any order. Z-order does not depend on how the pyramid was cut into subtrees. */
export function rankTile({ z, x, y }: TileAddress): number {
  let rank = 0;
  for (let bit = z - 1; bit >= 0; bit--) rank = 4 * rank + 2 * ((y >> bit) & 1) + ((x >> bit) & 1);
  return rank;
}

export function writeArchive(path: string, info: TileSetInfo, tiles: Iterable<StoredTile>): void {
  const bounds = archiveBounds(info);
  const metadata = {
    ...archiveMetadata(info),
    bounds: bounds.join(),
    center: [...boundsCenter(bounds), info.minZoom].join(),
    minzoom: String(info.minZoom),
    maxzoom: String(info.maxZoom),
  };
  const database = new sqlite.Database(path);
  try {
    database.exec(`${SCHEMA} begin`);
    for (const entry of Object.entries(metadata)) database.run("insert into metadata values (?, ?)", entry);
    for (const { z, x, y, data } of tiles) {
      database.run("insert into tiles values (?, ?, ?, ?)", [z, x, flipRow(z, y), data]);
    }
    database.exec("commit");
  } catch (error) {
    // The package's errors carry no code, only SQLite's fixed text for each.
    if (errorMessage(error) !== SQLITE_FULL) throw error;
    throw Object.assign(new Error(SQLITE_FULL, { cause: error }), { code: "ENOSPC" });
  } finally {
    database.close();
  }
}
