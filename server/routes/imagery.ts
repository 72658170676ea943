// TMS, XYZ, WMTS and WMS. Nothing here waits for the database, except to draw a vector layer.
import type { IncomingMessage, ServerResponse } from "node:http";
import { Router } from "express";
import type { ServerContext } from "../http/context.js";
import { Renderers } from "../render/renderers.js";
import { TileSetRegistry } from "./tiles/registry.js";
import { tileDocumentRoutes } from "./tiles/tile-documents.js";
import { TileServer } from "./tiles/tile-server.js";
import { wmsRoutes } from "./wms/routes.js";
import { wmtsRoutes } from "./wmts/routes.js";

export interface Imagery {
  tileSets: TileSetRegistry;
  /** Answers a request for a tile with no help from Express, and gives whether it was one. */
  answerTile(request: IncomingMessage, response: ServerResponse): boolean;
  router: Router;
}

export function createImagery(context: ServerContext): Imagery {
  const tileSets = new TileSetRegistry(context);
  const renderers = new Renderers();
  const tileServer = new TileServer(tileSets, renderers, context.log);
  context.onClose(() => renderers.close());
  context.onClose(() => tileSets.close());

  const router = Router();
  router.use(tileDocumentRoutes(context, tileSets));
  router.use(wmtsRoutes(context, tileSets, tileServer));
  router.use(wmsRoutes(context, tileSets, renderers));
  return { tileSets, router, answerTile: (request, response) => tileServer.answer(request, response) };
}
