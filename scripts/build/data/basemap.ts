// Cuts the base map into gzipped vector tiles, packed into one file with an index. See server/routes/site/assets.ts.

import { createHash } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { GeoJSONVT } from "@maplibre/geojson-vt";
import { fromGeojsonVt } from "@maplibre/vt-pbf";
import type { Feature } from "geojson";
import { labelFeatures } from "./labels.js";
import { shapeLayers } from "./shapes.js";

/** The sources hold no more detail than this level shows, so the page enlarges it for deeper ones. */
const MAX_ZOOM = 7;
const EXTENT = 8192;
const FIRST_ZOOMS: Record<string, number> = { rivers: 4, states: 3 };

/** The simplification tolerance and the buffer are in 1/8192 of a tile. */
function slicer(features: Feature[], tolerance: number, buffer: number): GeoJSONVT {
  // geojson-vt leaves its own last level unsimplified, so it is told of one more than is used.
  const options = { maxZoom: MAX_ZOOM + 1, indexMaxZoom: 0, extent: EXTENT, tolerance, buffer };
  return new GeoJSONVT({ type: "FeatureCollection", features }, options);
}

function* cutTiles(): Generator<[string, Uint8Array]> {
  const shapes = Object.entries(shapeLayers());
  const labels = labelFeatures();
  const overviews = shapes.map(([, features]) => slicer(features, 8, 64));
  for (let z = 0; z <= MAX_ZOOM; z++) {
    const named = labels.filter(({ properties }) => z === MAX_ZOOM || properties?.from <= z);
    const names = slicer(named, 0, 0);
    const slicers = z < MAX_ZOOM ? overviews : shapes.map(([, features]) => slicer(features, 1, 64));
    for (let x = 0; x < 2 ** z; x++) {
      for (let y = 0; y < 2 ** z; y++) {
        const parts = [
          ...shapes.map(([name], index) => [
            name,
            z >= (FIRST_ZOOMS[name] ?? 0) && slicers[index].getTile(z, x, y),
          ]),
          ["labels", names.getTile(z, x, y)],
        ];
        const layers = parts.filter(([, tile]) => typeof tile === "object" && tile?.features.length);
        if (layers.length === 0) continue;
        yield [`${z}/${x}/${y}`, fromGeojsonVt(Object.fromEntries(layers), { version: 2, extent: EXTENT })];
      }
    }
  }
}

export function writeBasemap(folder: string): void {
  const tiles: Record<string, [number, number]> = {};
  const chunks = [];
  let offset = 0;
  for (const [address, tile] of cutTiles()) {
    const bytes = gzipSync(tile);
    tiles[address] = [offset, bytes.length];
    chunks.push(bytes);
    offset += bytes.length;
  }
  const pack = Buffer.concat(chunks);
  const hash = createHash("sha1").update(pack).digest("hex").slice(0, 10);
  writeFileSync(join(folder, "tiles.bin"), pack);
  writeFileSync(join(folder, "index.json"), JSON.stringify({ hash, maxZoom: MAX_ZOOM, tiles }));
}
