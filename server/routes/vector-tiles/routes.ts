// The routes that feed the map: facets, vector tiles and their TileJSON.
import { type Request, type Response, Router } from "express";
import type { Layer } from "../../catalogue/layers/layer.js";
import type { ServerContext } from "../../http/context.js";
import { abandonSignal, answerIfFresh, etagOf, queryOf, sendBody } from "../../http/respond.js";
import { bestSource, sourcesOf } from "../../query/layer-sources.js";
import { type RowSource, tileKey } from "../../query/rows/row-source.js";
import type { TileAddress } from "../../query/rows/space.js";
import { computeFacets, requireStatistics } from "../facets/facets.js";
import { requireLayer } from "../features/ogc/exchange.js";
import { parseFacetsQuery, parseTileAddress, parseTileRequest, type TileRequest } from "./parameters.js";
import { pointTile } from "./point-tile.js";
import { shapeTile } from "./shape-tile.js";
import { tileJson } from "./tilejson.js";

/** Raise it when the same rows come to give other bytes, so that no cache keeps the old ones. */
const ANSWER_FORMAT = "1";

function isFresh(request: Request, response: Response, layer: Layer): boolean {
  return answerIfFresh(request, response, etagOf(ANSWER_FORMAT, layer.version, request.url));
}

export function mapRoutes(context: ServerContext): Router {
  const { cache } = sourcesOf(context);

  async function sourceFor(layer: Layer, response: Response): Promise<RowSource> {
    const source = await bestSource(context, layer);
    response.setHeader("Server-Timing", `source;desc=${source.name}`);
    return source;
  }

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
    const source = await sourceFor(layer, response);
    const tallied =
      asked.clusterField && (await requireStatistics(source, asked.clusterField, "cluster-property", asker));
    return pointTile(layer, source, tile, { ...asked, tallied }, asker);
  }

  const router = Router();
  router.get("/api/collections/:id/facets", async (request, response) => {
    const layer = await requireLayer(context, request.params.id);
    const query = parseFacetsQuery(layer, queryOf(request));
    if (isFresh(request, response, layer)) return;
    const facets = await computeFacets(
      layer,
      await sourceFor(layer, response),
      query,
      abandonSignal(response),
    );
    await sendBody(request, response, "application/json", JSON.stringify(facets));
  });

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
