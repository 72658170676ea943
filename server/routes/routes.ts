// Puts the parts of the site in their order.
import type { IncomingMessage, ServerResponse } from "node:http";
import { Router } from "express";
import { sql } from "../database/sql.js";
import type { ServerContext } from "../http/context.js";
import { allowReads } from "../http/cors.js";
import { answerFailures, busyProblem, retryAfterSwap } from "../http/failures.js";
import { HttpProblem } from "../http/problem.js";
import { sendBody } from "../http/respond.js";
import { shedLoad } from "../http/shed.js";
import { settingsJsonSchema } from "../settings/file.js";
import { editRoutes } from "./edits/routes.js";
import { eventRoutes } from "./events/routes.js";
import { facetRoutes } from "./facets/routes.js";
import { featureRoutes } from "./features/routes.js";
import { createImagery } from "./imagery.js";
import { siteRoutes } from "./site/routes.js";
import { vectorTileRoutes } from "./vector-tiles/routes.js";

const HEALTH_TIMEOUT_MS = 10_000;

export interface Routes {
  /** Answers a request for an imagery tile with no help from Express, and gives whether it was one. */
  answerTile(request: IncomingMessage, response: ServerResponse): boolean;
  router: Router;
}

export function createRoutes(context: ServerContext, maxRequests: number): Routes {
  const router = Router();
  router.use(allowReads);
  router.get("/healthz", async (_request, response) => {
    if (!context.databaseIsOpen()) throw busyProblem("The database is opening.");
    await (await context.database()).query(sql`select 1`, { timeoutMs: HEALTH_TIMEOUT_MS });
    response.set("Cache-Control", "no-store").json({ status: "ok" });
  });
  router.get("/api/settings.schema.json", (request, response) =>
    sendBody(request, response, "application/schema+json", JSON.stringify(settingsJsonSchema(), null, 2)),
  );
  router.use("/api/collections", shedLoad(maxRequests));
  const features = Router();
  // First, as each router answers OPTIONS for the paths that it knows.
  features.use(editRoutes(context));
  features.use(featureRoutes(context));
  features.use(facetRoutes(context));
  features.use(vectorTileRoutes(context));
  router.use(retryAfterSwap(features));
  const imagery = createImagery(context);
  router.use(imagery.router);
  router.use(eventRoutes(context, imagery.tileSets));
  router.use(siteRoutes(context, imagery.tileSets));
  router.use((request) => {
    throw new HttpProblem(404, `Nothing answers ${request.method} ${request.path}. The API starts at /api.`);
  });
  router.use(answerFailures(context.log));
  return { answerTile: imagery.answerTile, router };
}
