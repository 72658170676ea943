// Serves the built-in base map, which scripts/build/basemap.step.js cuts into vector tiles.
import { readFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import type { BuiltInBasemap } from "../../../core/api/site.js";
import { builtPath } from "../../../core/io/built-path.js";

interface BasemapIndex {
  hash: string;
  maxZoom: number;
  /** The offset and length in tiles.bin of each gzipped tile, by "z/x/y". Open sea has no entry. */
  tiles: Record<string, [number, number]>;
}

export interface Basemap {
  description: BuiltInBasemap;
  hash: string;
  gzippedTile(z: string, x: string, y: string): Promise<Buffer | undefined>;
}

export function loadBasemap(): Basemap {
  const index: BasemapIndex = JSON.parse(readFileSync(builtPath("basemap/index.json"), "utf8"));
  let pack: Buffer | undefined;
  return {
    hash: index.hash,
    description: { url: `assets/basemap-${index.hash}/{z}/{x}/{y}.mvt`, maxZoom: index.maxZoom },
    async gzippedTile(z, x, y): Promise<Buffer | undefined> {
      const entry = index.tiles[`${z}/${x}/${y}`];
      if (!entry) return undefined;
      pack ??= await readFile(builtPath("basemap/tiles.bin"));
      return pack.subarray(entry[0], entry[0] + entry[1]);
    },
  };
}
