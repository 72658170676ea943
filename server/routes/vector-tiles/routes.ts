// A layer's vector tiles, and their TileJSON.

import { type Response, Router } from "express";
import type { Layer } from "../../catalogue/layers/layer.js";
import type { ServerContext } from "../../http/context.js";
import { abandonSignal, queryOf, sendBody } from "../../http/respond.js";
import { sourcesOf } from "../../query/layer-sources.js";
import { tileKey } from "../../query/rows/row-source.js";
import type { TileAddress } from "../../query/rows/space.js";
import { requireStatistics } from "../facets/facets.js";
import { isFresh, sourceFor } from "../facets/source.js";
import { requireLayer } from "../features/ogc/exchange.js";
import { parseTileAddress, parseTileRequest, type TileRequest } from "./parameters.js";
import { pointTile } from "./point-tile.js";
import { shapeTile } from "./shape-tile.js";
import { tileJson } from "./tilejson.js";

export function vectorTileRoutes(context: ServerContext): Router {
  const { cache } = sourcesOf(context);

  async function drawTile(
    layer: Layer,
    tile: TileAddress,
    asked: TileRequest,
    response: Response,
  ): Promise<Uint8Array> {
    const asker = abandonSignal(response);
    if (layer.geometry.kind !== "point") {
      const database = await context.database();
      return cache.get(asker, {
        key: `${layer.id} ${layer.version} shapes ${tileKey(tile, asked)}`,
        run: (signal) => shapeTile({ database, layer, signal }, tile, asked),
        bytes: (bytes) => bytes.buffer.byteLength,
      });
    }
    const source = await sourceFor(context, layer, response);
    const tallied =
      asked.clusterField && (await requireStatistics(source, asked.clusterField, "cluster-property", asker));
    return pointTile(layer, source, tile, { ...asked, tallied }, asker);
  }

  const router = Router();

  router.get("/api/collections/:id/tiles/:z/:x/:y.mvt", async (request, response) => {
    const layer = await requireLayer(context, request.params.id);
    const tile = parseTileAddress(request.params);
    const asked = parseTileRequest(layer, queryOf(request));
    if (isFresh(request, response, layer)) return;
    const bytes = await drawTile(layer, tile, asked, response);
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
