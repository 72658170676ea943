import { errorMessage, InputError } from "../../core/errors.js";
import { gridSize } from "../grid/grid.js";
import { revisionOf } from "./folder/layout.js";
import { STORES, storeKindOf } from "./stores.js";
import { isSound, type TileSet } from "./tile-set/tile-set.js";

export { revisionOf };

/** Opens a folder of tiles (from mapsift or gdal2tiles), a .pmtiles file or an .mbtiles file. */
export async function openTileSet(path: string): Promise<TileSet> {
  const revision = revisionOf(path);
  if (!revision) throw new InputError(`There is no tile set at ${path}.`);
  const kind = storeKindOf(path);
  const { info, readTile, close } = await STORES[kind].open(path, revision).catch((error) => {
    if (error instanceof InputError) throw error;
    throw new InputError(`${path} cannot be read as a tile set: ${errorMessage(error)}`, { cause: error });
  });
  if (!isSound(info)) {
    await close();
    throw new InputError(
      `${path} cannot be read as a tile set: its zooms, bounds or tile size make no sense.`,
    );
  }
  function holds(z: number, x: number, y: number): boolean {
    const { columns, rows } = gridSize(info.grid, z);
    const isOnGrid = [z, x, y].every(Number.isInteger) && x >= 0 && x < columns && y >= 0 && y < rows;
    return isOnGrid && z >= info.minZoom && z <= info.maxZoom;
  }
  return {
    ...info,
    kind,
    revision,
    close,
    readTile: async (z, x, y) => (holds(z, x, y) ? readTile(z, x, y) : undefined),
  };
}
