import { readFile } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { errorCode } from "../../../core/errors.js";
import { storedRow } from "../../../core/geo/tile-address.js";
import { IMAGE_FORMATS } from "../../codecs/encode/formats.js";
import { type TileReader, TileSetChangedError } from "../tile-set/tile-set.js";
import { describeForeignFolder } from "./foreign.js";
import { revisionOf } from "./layout.js";
import { readManifest } from "./manifest.js";

/** Cheaper than the readFile of node:fs/promises, which makes a FileHandle for each tile. */
const readWhole = promisify(readFile);

export async function openFolder(folder: string, revision: string): Promise<TileReader> {
  const manifest = readManifest(folder);
  const { info, extension } = manifest
    ? { info: manifest, extension: IMAGE_FORMATS[manifest.format].extension }
    : await describeForeignFolder(folder);
  return {
    info,
    async readTile(z, x, y) {
      const path = join(folder, `${z}/${x}/${storedRow(info.rowOrder, z, y)}.${extension}`);
      const tile = await readWhole(path).catch((error) => {
        if (errorCode(error) !== "ENOENT" && errorCode(error) !== "ENOTDIR") throw error;
        return undefined;
      });
      // Checked after the read, so that a tile of the next revision never passes for one of this.
      if (revisionOf(folder) !== revision) throw new TileSetChangedError(`${folder} has changed.`);
      return tile;
    },
    close: () => Promise.resolve(),
  };
}
