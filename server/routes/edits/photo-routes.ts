// A feature's photo. It lives in the database, so every server process has it and no file can be left behind.
import { type RequestHandler, Router } from "express";
import { builder, identifier, sql, toRaw } from "../../database/sql.js";
import { BoundedQueue } from "../../http/bounded-queue.js";
import type { ServerContext } from "../../http/context.js";
import { HttpProblem } from "../../http/problem.js";
import { CACHE_FOR_EVER, sendBody } from "../../http/respond.js";
import { tableSql } from "../../query/sql/layer-sql.js";
import { hasIdSql } from "../features/items/feature.js";
import { requireLayer } from "../features/ogc/exchange.js";
import { readBody } from "./body.js";
import { type Edit, type Feature, readEdited, updateRow } from "./edit.js";
import { editFeature, FEATURE_PATH, writeHandler } from "./exchange.js";
import { MAX_PHOTO_BYTES } from "./limits.js";
import { type Photo, preparePhoto } from "./photo.js";
import { attachmentKey } from "./writes.js";

const PHOTOS = "mapsift_meta.photos";
const PHOTO_PATH = `${FEATURE_PATH}/photo`;
const PHOTO_LIMIT = { bytes: MAX_PHOTO_BYTES, subject: "A photo", advice: "Save it as a JPEG, or smaller." };

async function setPhoto(edit: Edit, { id }: Feature, photo?: Photo): Promise<Feature> {
  const { session, layer } = edit;
  await session.query(builder(PHOTOS).where(attachmentKey(layer, id)).delete());
  if (photo) await session.query(builder(PHOTOS).insert({ ...attachmentKey(layer, id), ...photo }));
  // Touching the row gives an imported layer a new version. A published table is not touched, so its triggers do not fire.
  const { column } = layer.geometry;
  if (layer.origin === "imported") await updateRow(edit, id, new Map([[column, identifier(column)]]));
  return readEdited(edit, id);
}

function servePhoto(context: ServerContext, size: "thumbnail" | "large"): RequestHandler {
  return async (request, response) => {
    const [id, hash] = [String(request.params.id), String(request.params.hash)];
    const layer = await requireLayer(context, String(request.params.layer));
    const database = await context.database();
    const mayExist = layer.stored?.photos && !`${id}${hash}`.includes("\0");
    // The feature is looked up too, as plain SQL may have deleted it since the last sweep.
    const query = builder(PHOTOS)
      .select({ bytes: size })
      .where({ ...attachmentKey(layer, id), hash })
      .where(toRaw(sql`exists (select from ${tableSql(layer)} where ${hasIdSql(layer, id)})`));
    const [photo] = mayExist ? await database.query<{ bytes: Buffer }>(query) : [];
    if (!photo) throw new HttpProblem(404, "There is no such photo. It may have been replaced or removed.");
    await sendBody(request, response.set("Cache-Control", CACHE_FOR_EVER), "image/webp", photo.bytes);
  };
}

export function photoRoutes(context: ServerContext, staffOnly: RequestHandler): Router {
  // There are two queues so that a slow upload does not hold one of the few slots for decoding.
  const [receiving, decoding] = [new BoundedQueue(6, 100, "writes"), new BoundedQueue(2, 6, "writes")];
  const replace = writeHandler(context, async (exchange) => {
    const photo = await receiving.run(async () => {
      const upload = await readBody(exchange.request, PHOTO_LIMIT);
      return decoding.run(() => preparePhoto(upload));
    });
    return editFeature(exchange, (edit, feature) => setPhoto(edit, feature, photo));
  });
  const remove = writeHandler(context, (exchange) => editFeature(exchange, setPhoto));
  const router = Router();
  router.get(`${PHOTO_PATH}/:hash/thumbnail.webp`, servePhoto(context, "thumbnail"));
  router.get(`${PHOTO_PATH}/:hash/large.webp`, servePhoto(context, "large"));
  router.put(PHOTO_PATH, staffOnly, replace);
  router.delete(PHOTO_PATH, staffOnly, remove);
  return router;
}
