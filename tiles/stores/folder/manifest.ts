// mapsift.json: what a folder of mapsift's says of itself.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../../core/errors.js";
import { isSound, requireKnownVersion, type TileSetInfo } from "../tile-set/tile-set.js";
import { MANIFEST } from "./layout.js";

export interface Manifest extends TileSetInfo {
  formatVersion: number;
}

export function readManifest(folder: string): Manifest | undefined {
  const path = join(folder, MANIFEST);
  if (!existsSync(path)) return undefined;
  const text = readFileSync(path, "utf8");
  try {
    const manifest: Manifest = JSON.parse(text);
    requireKnownVersion(manifest.formatVersion, folder);
    if (isSound(manifest)) return manifest;
  } catch (error) {
    if (error instanceof InputError) throw error;
  }
  throw new InputError(`${path} is damaged. Delete it, and tile the set again.`);
}
