// The write API, after OGC API Features part 4.
import { type Request, type RequestHandler, Router } from "express";
import type { StaffLimits } from "../../../core/api/edits.js";
import { BoundedQueue } from "../../http/bounded-queue.js";
import type { ServerContext } from "../../http/context.js";
import { HttpProblem } from "../../http/problem.js";
import { parseCrsParameter } from "../../query/sql/crs.js";
import { requireLayer } from "../features/ogc/exchange.js";
import { requireToken } from "./access.js";
import type { Write } from "./assignments.js";
import { readBody } from "./body.js";
import { type Feature, requireEditable, runEdit } from "./edit.js";
import { editFeature, FEATURE_PATH, ITEMS_PATH, type WriteExchange, writeHandler } from "./exchange.js";
import { MAX_FEATURE_BYTES, MAX_PHOTO_BYTES, MAX_UPLOAD_BYTES } from "./limits.js";
import { photoRoutes } from "./photo-routes.js";
import { parseSubmission } from "./submission.js";
import { scheduleSweeps } from "./sweep.js";
import { readTable, rulesOf } from "./table.js";
import { uploadHandler } from "./uploads.js";
import { changeFeature, createFeature, deleteFeature, restoreFeature } from "./writes.js";

const MERGE_PATCH = "application/merge-patch+json";
const JSON_TYPES = ["application/geo+json", "application/json"];
const PATCH_TYPES = [MERGE_PATCH, ...JSON_TYPES];
const FEATURE_LIMIT = {
  bytes: MAX_FEATURE_BYTES,
  subject: "A feature",
  advice: "Simplify it, or import it from a file.",
};

function kindOf(request: Request): Write["kind"] {
  const type = request.headers["content-type"]?.split(";")[0].trim().toLowerCase() ?? "";
  const accepted = request.method === "PATCH" ? PATCH_TYPES : JSON_TYPES;
  if (!accepted.includes(type)) throw new HttpProblem(415, `Send the header Content-Type: ${accepted[0]}.`);
  if (request.method === "PATCH") return type === MERGE_PATCH ? "merge" : "patch";
  return request.method === "POST" ? "create" : "replace";
}

async function readWrite({ request, layer }: WriteExchange): Promise<Write> {
  const kind = kindOf(request);
  const named = request.get("Content-Crs")?.replace(/^<(.*)>$/, "$1");
  const parameters = new URLSearchParams(named ? { "Content-Crs": named } : {});
  const crs = parseCrsParameter(layer, parameters, "Content-Crs");
  const submission = parseSubmission(await readBody(request, FEATURE_LIMIT), request.method === "PATCH");
  return { kind, submission, crs };
}

/** QGIS asks this before it offers to edit a layer. */
function optionsHandler(context: ServerContext, writes: string[]): RequestHandler {
  return async (request, response) => {
    const layer = await requireLayer(context, String(request.params.layer));
    const allowed = context.adminToken && layer.editable ? writes : [];
    if (allowed.includes("PATCH")) response.set("Accept-Patch", PATCH_TYPES.join(", "));
    response.set("Allow", ["GET", "HEAD", "OPTIONS", ...allowed].join(", ")).end();
  };
}

/** For the staff page alone, like /api/site. */
function staffRoutes(context: ServerContext, staffOnly: RequestHandler): Router {
  const router = Router();
  router.get("/api/site/staff", staffOnly, (_request, response) => {
    response.json({ photoBytes: MAX_PHOTO_BYTES, uploadBytes: MAX_UPLOAD_BYTES } satisfies StaffLimits);
  });
  router.get("/api/site/staff/rules/:layer", staffOnly, async (request, response) => {
    const layer = await requireEditable(context, String(request.params.layer));
    const table = await readTable(await context.database(), layer);
    response.json(layer.fields.map((field) => rulesOf(layer, table, field)));
  });
  return router;
}

export function editRoutes(context: ServerContext): Router {
  const staffOnly = requireToken(context);
  // A waiting body stays unread, which bounds the memory that bodies take.
  const queue = new BoundedQueue(8, 500, "writes");
  function queued(work: (exchange: WriteExchange) => Promise<Feature | undefined>): RequestHandler {
    const handler = writeHandler(context, work);
    return (request, response) => queue.run(() => handler(request, response));
  }

  const create = queued(async (exchange) => {
    const write = await readWrite(exchange);
    return runEdit(context, exchange.layer, (edit) => createFeature(edit, write));
  });
  const change = queued(async (exchange) => {
    const write = await readWrite(exchange);
    return editFeature(exchange, (edit, feature) => changeFeature(edit, feature, write));
  });
  const remove = queued((exchange) => editFeature(exchange, deleteFeature));
  const restore = queued(({ request, layer }) =>
    runEdit(context, layer, (edit) => restoreFeature(edit, String(request.params.id))),
  );

  const router = Router();
  router.options(ITEMS_PATH, optionsHandler(context, ["POST"]));
  router.options(FEATURE_PATH, optionsHandler(context, ["PUT", "PATCH", "DELETE"]));
  router.post(ITEMS_PATH, staffOnly, create);
  router.put(FEATURE_PATH, staffOnly, change);
  router.patch(FEATURE_PATH, staffOnly, change);
  router.delete(FEATURE_PATH, staffOnly, remove);
  router.post(`${FEATURE_PATH}/restore`, staffOnly, restore);
  router.post("/api/imports", staffOnly, uploadHandler(context));
  router.use(photoRoutes(context, staffOnly), staffRoutes(context, staffOnly));
  scheduleSweeps(context);
  return router;
}
