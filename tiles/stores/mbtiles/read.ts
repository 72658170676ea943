import { mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import sqlite from "node-sqlite3-wasm";
import { flipRow } from "../../../core/geo/tile-address.js";
import { describeArchive, mercatorBounds } from "../tile-set/archive-info.js";
import type { TileReader } from "../tile-set/tile-set.js";

/**
 * node-sqlite3-wasm locks even for reading, by making a folder beside the file. That fails on a read-only disk, shuts
 * out other servers and outlives a crash. So the file is opened through a private symlink, and locked once.
 */
function openUnlocked(path: string): sqlite.Database {
  const folder = mkdtempSync(join(tmpdir(), "mapsift-"));
  let database: sqlite.Database | undefined;
  try {
    // Windows lets few users make links.
    const canLink = process.platform !== "win32";
    if (canLink) symlinkSync(resolve(path), join(folder, "tiles"));
    database = new sqlite.Database(canLink ? join(folder, "tiles") : path, { readOnly: true });
    if (canLink) database.exec("pragma locking_mode = exclusive");
    database.get("select 1 from sqlite_master");
    return database;
  } catch (error) {
    database?.close();
    throw error;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function tileOf(row: Record<string, unknown> | null): Buffer | undefined {
  const data = row?.tile_data;
  return data instanceof Uint8Array ? Buffer.from(data.buffer, data.byteOffset, data.length) : undefined;
}

export async function openMbtiles(path: string): Promise<TileReader> {
  const database = openUnlocked(path);
  try {
    const metadata = Object.fromEntries(
      database.all("select name, value from metadata").map((row) => [row.name, row.value]),
    );
    const anyTile = async (): Promise<Buffer | undefined> =>
      tileOf(database.get("select tile_data from tiles limit 1"));
    const zoomAt = (end: "min" | "max"): number =>
      Number(database.get(`select ${end}(zoom_level) as zoom from tiles`)?.zoom);
    const query = "select tile_data from tiles where zoom_level = ? and tile_column = ? and tile_row = ?";
    return {
      info: {
        ...(await describeArchive(path, metadata, anyTile)),
        minZoom: zoomAt("min"),
        maxZoom: zoomAt("max"),
        bounds: mercatorBounds(String(metadata.bounds).split(",").map(Number)),
        rowOrder: "tms",
      },
      readTile: async (z, x, y) => tileOf(database.get(query, [z, x, flipRow(z, y)])),
      close: async () => database.close(),
    };
  } catch (error) {
    database.close();
    throw error;
  }
}
