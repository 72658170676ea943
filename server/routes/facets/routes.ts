import { Router } from "express";
import type { ServerContext } from "../../http/context.js";
import { disconnectSignal, queryOf, sendBody } from "../../http/respond.js";
import { requireLayer } from "../features/ogc/exchange.js";
import { computeFacets } from "./facets.js";
import { parseFacetsQuery } from "./parameters.js";
import { isFresh, sourceFor } from "./source.js";

export function facetRoutes(context: ServerContext): Router {
  const router = Router();
  router.get("/api/collections/:id/facets", async (request, response) => {
    const layer = await requireLayer(context, request.params.id);
    const query = parseFacetsQuery(layer, queryOf(request));
    if (isFresh(request, response, layer)) return;
    const source = await sourceFor(context, layer, response);
    const facets = await computeFacets(layer, source, query, disconnectSignal(response));
    await sendBody(request, response, "application/json", JSON.stringify(facets));
  });
  return router;
}
