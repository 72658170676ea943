// What one installation holds: its imported layers and its tile sets.
import { renameSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { createCatalogue } from "../catalogue/catalogue.js";
import type { Layer } from "../catalogue/layers/layer.js";
import type { Database } from "../database/database.js";
import { hasEmbeddedDatabase } from "../database/embedded/lease.js";
import { type DatabaseOptions, withDatabase } from "../database/open.js";
import { type PublishedTileSet, TileSetRegistry } from "../routes/tiles/registry.js";
import { followSettings } from "../settings/file.js";
import { createLog } from "./log.js";

export interface Inventory {
  layers: Layer[];
  tileSets: PublishedTileSet[];
  /** Absent where the data folder has no embedded database yet: looking is no reason to create one. */
  database?: Database;
}

export async function withInventory<Result>(
  options: DatabaseOptions,
  work: (inventory: Inventory) => Result | Promise<Result>,
): Promise<Result> {
  const { dataDir, url } = options;
  const log = createLog();
  const warn = (message: string): void => log.warn(message);
  const settings = followSettings(dataDir, warn);
  const registry = new TileSetRegistry({ dataDir, log, settings });
  const tileSets = await registry.list().finally(() => registry.close());
  if (!url && !hasEmbeddedDatabase(dataDir)) return work({ layers: [], tileSets });
  return withDatabase(options, async (database) => {
    // Without --publish, the settings of published tables would all look misspelt.
    const catalogue = createCatalogue({
      database: async () => database,
      settings,
      publish: [],
      warn: () => undefined,
    });
    return work({ layers: await catalogue.list(), tileSets, database });
  });
}

/** It is hidden first, so that no server shows a part of it. Of a link, only the link goes. */
export function removeTileSet({ path }: PublishedTileSet): void {
  const hidden = join(dirname(path), `.${basename(path)}.removed`);
  rmSync(hidden, { recursive: true, force: true });
  renameSync(path, hidden);
  rmSync(hidden, { recursive: true });
}
