// The map page, its files, and the description of the site that it starts from.
import { Router } from "express";
import type { ServerContext } from "../../http/context.js";
import { CACHE_FOR_EVER, queryOf, sendBody } from "../../http/respond.js";
import type { TileSetRegistry } from "../tiles/registry.js";
import { loadAssets, sendGzipped } from "./assets.js";
import { loadBasemap } from "./basemap.js";
import { describeSite } from "./describe.js";
import { contentSecurityPolicy, renderPage } from "./page.js";
import { describeProjection } from "./projection.js";
import { describeTileSet } from "./tile-sets.js";

export function siteRoutes(context: ServerContext, tileSets: TileSetRegistry): Router {
  const assets = loadAssets();
  const basemap = loadBasemap();
  const router = Router();

  router.get("/", (request, response) => {
    // Relative URLs need the slash after a path prefix.
    const [, folder, search] = /([^/?]*)(\?.*)?$/.exec(request.originalUrl) ?? [];
    if (request.baseUrl && folder) return response.redirect(`./${folder}/${search ?? ""}`);
    const query = queryOf(request);
    const settings = context.settings();
    response.set("Content-Security-Policy", contentSecurityPolicy(settings, query.has("embed")));
    return sendBody(
      request,
      response,
      "text/html; charset=utf-8",
      renderPage(settings, assets.bundle, query),
    );
  });

  router.get("/assets/:name", (request, response, next) => {
    if (!assets.send(request.params.name, request, response)) next();
  });

  router.get(`/assets/basemap-${basemap.hash}/:z/:x/:y.mvt`, async (request, response) => {
    const { z, x, y } = request.params;
    const tile = await basemap.gzippedTile(z, x, y);
    response.set("Cache-Control", CACHE_FOR_EVER);
    if (tile) sendGzipped(request, response.type("application/vnd.mapbox-vector-tile"), tile);
    else response.status(204).end();
  });

  router.get("/api/site", async (request, response) => {
    const overlays = (await tileSets.list()).filter((set) => set.lonLatBounds).map(describeTileSet);
    const description = await describeSite(context, context.baseUrl(request), basemap.description, overlays);
    await sendBody(request, response, "application/json", JSON.stringify(description));
  });

  router.get("/api/site/crs", (request, response) => {
    const projection = describeProjection(queryOf(request).get("crs") ?? "");
    return sendBody(request, response, "application/json", JSON.stringify(projection));
  });

  return router;
}
