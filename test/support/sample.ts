// A small layer and a small tile set, for tests in which the content plays no part.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { succeed } from "./command.js";
import { scratchDir } from "./scratch.js";

export const SAMPLE_TILE = "/xyz/plain/0/0/0.png";
export const SAMPLE_ITEMS = "/api/collections/places/items";

/** Imports the layer `places` of made-up rows. `flags` name the data folder and the database. */
export async function importPlaces(flags, count = 50) {
  const rows = Array.from(
    { length: count },
    (_, n) =>
      `Place ${n},${n % 2 ? "Zadar" : "Split"},${20 + n},${15 + (n % 97) / 100},${44 + (n % 89) / 100}`,
  );
  const path = join(scratchDir(), "places.csv");
  writeFileSync(path, ["name,city,price,lon,lat", ...rows].join("\n"));
  await succeed(["import", path, ...flags]);
}

export async function addPlainTileSet(dataDir) {
  const column = join(dataDir, "tiles/plain/0/0");
  mkdirSync(column, { recursive: true });
  await sharp({ create: { width: 256, height: 256, channels: 3, background: "teal" } }).toFile(
    join(column, "0.png"),
  );
}
