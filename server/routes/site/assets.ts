// Serves the built page and base map from memory. Every URL holds a hash of its content, so it is cached for ever.
import { readdirSync, readFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { extname } from "node:path";
import { gunzipSync } from "node:zlib";
import type { Request, Response, Router } from "express";
import type { BuiltInBasemap } from "../../../core/api/site.js";
import { builtPath } from "../../../core/io/built-path.js";
import { CACHE_FOR_EVER } from "../../http/respond.js";

/** Paths relative to the page. */
export interface Bundle {
  script: string;
  imports: string[];
  styles: string[];
  icon: string;
}

/** Written by scripts/build/data/basemap.ts, which cuts the base map into vector tiles. */
interface BasemapIndex {
  hash: string;
  maxZoom: number;
  /** The offset and length in tiles.bin of each gzipped tile, by "z/x/y". Open sea has no entry. */
  tiles: Record<string, [number, number]>;
}

/** Sends bytes that are stored with gzip, and unpacks them for the rare caller who cannot. */
function sendGzipped(request: Request, response: Response, bytes: Buffer): void {
  const accepted = request.acceptsEncodings("gzip");
  if (accepted) response.set("Content-Encoding", "gzip");
  response.vary("Accept-Encoding").end(accepted ? bytes : gunzipSync(bytes));
}

export function mountBundle(router: Router): Bundle {
  const names = readdirSync(builtPath("web/assets"));
  const files = new Map(names.map((name) => [name, readFileSync(builtPath("web/assets", name))]));
  router.get("/assets/:name", (request, response, next) => {
    const { name } = request.params;
    const [plain, gzipped, brotli] = ["", ".gz", ".br"].map((ending) => files.get(name + ending));
    if (!plain && !gzipped) return next();
    response.type(extname(name)).set("Cache-Control", CACHE_FOR_EVER);
    if (brotli && request.acceptsEncodings("br")) {
      response.vary("Accept-Encoding").set("Content-Encoding", "br").end(brotli);
    } else if (gzipped) {
      sendGzipped(request, response, gzipped);
    } else {
      response.end(plain);
    }
  });
  return JSON.parse(readFileSync(builtPath("web/bundle.json"), "utf8"));
}

export function mountBasemap(router: Router): BuiltInBasemap {
  const index: BasemapIndex = JSON.parse(readFileSync(builtPath("basemap/index.json"), "utf8"));
  let pack: Buffer | undefined;
  router.get(`/assets/basemap-${index.hash}/:z/:x/:y.mvt`, async (request, response) => {
    const { z, x, y } = request.params;
    const entry = index.tiles[`${z}/${x}/${y}`];
    response.set("Cache-Control", CACHE_FOR_EVER);
    if (!entry) return void response.status(204).end();
    pack ??= await readFile(builtPath("basemap/tiles.bin"));
    const tile = pack.subarray(entry[0], entry[0] + entry[1]);
    sendGzipped(request, response.type("application/vnd.mapbox-vector-tile"), tile);
  });
  return { url: `assets/basemap-${index.hash}/{z}/{x}/{y}.mvt`, maxZoom: index.maxZoom };
}
