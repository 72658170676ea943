// Reads facets and vector tiles as a client does, and makes layers to read them from.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { VectorTile } from "@mapbox/vector-tile";
import { PbfReader } from "pbf";
import { importFile } from "../../../server/import/index.js";
import { scratchDir } from "../../support/scratch.js";

export const SQL_ONLY = { env: { MAPSIFT_SNAPSHOT_MIB: "0" } };

export function point(lon, lat, properties = {}) {
  return { type: "Feature", geometry: { type: "Point", coordinates: [lon, lat] }, properties };
}

export function importFeatures(database, layer, features, options = {}) {
  const path = join(scratchDir(), `${layer}.geojson`);
  writeFileSync(path, JSON.stringify({ type: "FeatureCollection", features }));
  return importFile(database, path, { layer, ...options });
}

/** In tiles from the north-west corner, with a fraction. */
export function tilePosition(z, lon, lat) {
  const southward = 0.5 - Math.asinh(Math.tan((lat * Math.PI) / 180)) / (2 * Math.PI);
  return [lon / 360 + 0.5, southward].map((share) => Math.min(Math.max(share, 0), 1 - 1e-12) * 2 ** z);
}

export function tileAt(z, lon, lat) {
  return [z, ...tilePosition(z, lon, lat).map(Math.floor)].join("/");
}

export async function answerOf(site, path) {
  const response = await site.fetch(`/api/collections/${path}`);
  const bytes = Buffer.from(await response.arrayBuffer());
  if (!response.ok) throw new Error(`${response.status} from ${path}: ${bytes} ${site.output.stderr}`);
  const source = /desc=(\w+)/.exec(response.headers.get("server-timing"))?.[1];
  return { bytes, source, etag: response.headers.get("etag") };
}

export function decodeTile(bytes, layerName) {
  if (bytes.length === 0) return [];
  const layer = new VectorTile(new PbfReader(bytes)).layers[layerName];
  return Array.from({ length: layer.length }, (_, index) => {
    const feature = layer.feature(index);
    const paths = feature.loadGeometry();
    const { x, y } = paths[0][0];
    const isInside = Math.min(x, y) >= 0 && Math.max(x, y) < layer.extent;
    return {
      id: feature.id,
      type: feature.type,
      properties: { ...feature.properties },
      paths,
      x,
      y,
      isInside,
    };
  });
}

export async function readTile(site, layer, tile, query = "") {
  return decodeTile((await answerOf(site, `${layer}/tiles/${tile}.mvt?${query}`)).bytes, layer);
}

export function countInside(features) {
  return features.reduce((sum, each) => sum + (each.isInside ? (each.properties.point_count ?? 1) : 0), 0);
}
