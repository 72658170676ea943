// mapsift.json: what a folder of mapsift's says of itself.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { IMAGE_FORMATS } from "../../encode/formats.js";
import { InputError } from "../../errors.js";
import { PROFILES } from "../../grid/grid.js";
import { requireKnownVersion, type TileSetInfo } from "../tile-set.js";
import { MANIFEST } from "./layout.js";

export interface Manifest extends TileSetInfo {
  formatVersion: number;
}

function isSound({ title, grid, minZoom, maxZoom, bounds, format, rowOrder }: Manifest): boolean {
  const numbers = [
    minZoom,
    maxZoom,
    grid.tileSize,
    grid.rootSpan,
    grid.rootColumns,
    ...grid.topLeft,
    ...bounds,
  ];
  return (
    numbers.length === 11 &&
    numbers.every(Number.isFinite) &&
    [title, grid.crs.proj].every((text) => typeof text === "string") &&
    PROFILES.includes(grid.profile) &&
    Object.hasOwn(IMAGE_FORMATS, format) &&
    ["tms", "xyz"].includes(rowOrder)
  );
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
