// mapsift.json: mapsift's own description of a folder of tiles.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { InputError, requireKnownFormat } from "../../../core/errors.js";
import { FORMAT_VERSION, isSound, type TileSetInfo } from "../tile-set/tile-set.js";
import { MANIFEST } from "./layout.js";

export function readManifest(folder: string): TileSetInfo | undefined {
  const path = join(folder, MANIFEST);
  if (!existsSync(path)) return undefined;
  const text = readFileSync(path, "utf8");
  try {
    const { formatVersion, ...info } = JSON.parse(text);
    requireKnownFormat(folder, formatVersion, FORMAT_VERSION);
    if (isSound(info)) return info;
  } catch (error) {
    if (error instanceof InputError) throw error;
  }
  throw new InputError(`${path} is damaged. Delete it, and tile the set again.`);
}
