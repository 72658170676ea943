// A layer's vector tiles, and their TileJSON.
import { Router } from "express";
import type { ServerContext } from "../../http/context.js";
import { disconnectSignal, queryOf, sendBody } from "../../http/respond.js";
import { sourcesOf } from "../../query/layer-sources.js";
import { tileKey } from "../../query/rows/row-source.js";
import { requireStatistics } from "../facets/facets.js";
import { isFresh, sourceFor } from "../facets/source.js";
import { requireLayer } from "../features/ogc/exchange.js";
import { parseTileAddress, parseTileRequest } from "./parameters.js";
import { pointTile } from "./point-tile.js";
import { shapeTile } from "./shape-tile.js";
import { tileJson } from "./tilejson.js";

export function vectorTileRoutes(context: ServerContext): Router {
  const { cache } = sourcesOf(context);
  const router = Router();

  router.get("/api/collections/:id/tiles/:z/:x/:y.mvt", async (request, response) => {
    const layer = await requireLayer(context, request.params.id);
    const tile = parseTileAddress(request.params);
    const { clusterField, ...query } = parseTileRequest(layer, queryOf(request));
    if (isFresh(request, response, layer)) return;
    const signal = disconnectSignal(response);
    let bytes: Uint8Array;
    if (layer.geometry.kind === "point") {
      const source = await sourceFor(context, layer, response);
      const clusterBy =
        clusterField && (await requireStatistics(source, clusterField, "cluster-property", signal));
      bytes = await pointTile(layer, source, tile, { ...query, clusterBy }, signal);
    } else {
      const database = await context.database();
      bytes = await cache.get(signal, {
        key: `${layer.id} ${layer.version} shapes ${tileKey(tile, query)}`,
        run: (jobSignal) => shapeTile({ database, layer, signal: jobSignal }, tile, query),
      });
    }
    if (bytes.length === 0) response.status(204).end();
    else await sendBody(request, response, "application/vnd.mapbox-vector-tile", bytes);
  });

  router.get("/api/collections/:id/tiles.json", async (request, response) => {
    const layer = await requireLayer(context, request.params.id);
    const query = queryOf(request);
    const { fields, clusterField } = parseTileRequest(layer, query);
    const carried = clusterField ? [...fields, clusterField] : fields;
    const description = tileJson(layer, carried, context.baseUrl(request), query.toString());
    await sendBody(request, response, "application/json", JSON.stringify(description));
  });
  return router;
}
