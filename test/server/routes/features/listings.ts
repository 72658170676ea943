// Made-up listings, imported and served.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { importFile } from "../../../../server/import/index.js";
import { createInstallation } from "../../../support/site.js";
import { layerClient } from "./client.js";

const CITIES = ["Buffalo", "Syracuse", "Čakovec"];

/** The first page of ratings holds whole numbers alone, which tempts a client to take them for integers. */
export const LISTINGS = Array.from({ length: 250 }, (_, index) => ({
  name: `Flat ${index + 1}`,
  city: CITIES[index % 3],
  price: 20 + ((index * 37) % 200),
  rating: index < 200 ? 1 + (index % 5) : 4.5,
  wifi: index % 4 > 0,
  listed: new Date(Date.UTC(2024, 0, 1 + index)).toISOString().slice(0, 10),
}));

export const positionOf = (index) => [-79 + index / 128, 42 + index / 256];

/** Imports features, each given as its properties and its geometry. */
export function importFeatures({ database, dataDir }, layer, pairs, options = {}) {
  const features = pairs.map(([properties, geometry]) => ({ type: "Feature", properties, geometry }));
  const path = join(dataDir, `${layer}.geojson`);
  writeFileSync(path, JSON.stringify({ type: "FeatureCollection", features }));
  return importFile(database, path, { layer, ...options });
}

export async function serveListings(engine, serveOptions) {
  const installation = await createInstallation(engine);
  const store = { ...installation, database: await installation.open() };
  const pairs = LISTINGS.map((listing, index) => [
    listing,
    { type: "Point", coordinates: positionOf(index) },
  ]);
  await importFeatures(store, "flats", pairs);
  const site = await installation.serve([], serveOptions);
  return { store, site, flats: layerClient(site, "flats") };
}
