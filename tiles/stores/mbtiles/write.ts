// Writes MBTiles 1.3.
import sqlite from "node-sqlite3-wasm";
import { IMAGE_FORMATS } from "../../codecs/encode/formats.js";
import { flipRow, type Tile } from "../../grid/grid.js";
import { archiveBounds, archiveMetadata } from "../tile-set/archive-info.js";
import type { StoredTile } from "../tile-set/pack.js";
import type { TileSetInfo } from "../tile-set/tile-set.js";

/** The file is renamed into place when it is whole, so it needs no journal. 0x4d504258 is "MPBX". */
const SCHEMA = `
  pragma page_size = 16384;
  pragma journal_mode = off;
  pragma application_id = 0x4d504258;
  create table metadata (name text, value text);
  create unique index name on metadata (name);
  create table tiles (zoom_level integer, tile_column integer, tile_row integer, tile_data blob);
  create unique index tile_index on tiles (zoom_level, tile_column, tile_row);`;

/** Any order will do. One along the Z curve does not depend on how the pyramid was cut into subtrees. */
export function rankTile({ z, x, y }: Tile): number {
  let rank = 0;
  for (let bit = z - 1; bit >= 0; bit--) rank = 4 * rank + 2 * ((y >> bit) & 1) + ((x >> bit) & 1);
  return rank;
}

export function writeArchive(path: string, info: TileSetInfo, tiles: Iterable<StoredTile>): void {
  const [west, south, east, north] = archiveBounds(info);
  const metadata = {
    ...archiveMetadata(info),
    format: IMAGE_FORMATS[info.format].extension,
    bounds: [west, south, east, north].join(),
    center: [(west + east) / 2, (south + north) / 2, info.minZoom].join(),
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
  } finally {
    database.close();
  }
}
