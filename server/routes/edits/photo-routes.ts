// A feature's photo. It lives in the database, so every server process has it and no file can be left behind.
import { type RequestHandler, Router } from "express";
import { identifier, sql } from "../../database/sql.js";
import { BoundedQueue } from "../../http/bounded-queue.js";
import type { ServerContext } from "../../http/context.js";
import { HttpProblem } from "../../http/problem.js";
import { CACHE_FOR_EVER, sendBody } from "../../http/respond.js";
import { tableSql } from "../../query/sql/layer-sql.js";
import { hasIdSql } from "../features/items/feature.js";
import { requireLayer } from "../features/ogc/exchange.js";
import { readBody } from "./body.js";
import { type Edit, type Feature, readEdited, updateRow } from "./edit.js";
import { beginWrite, editFeature, FEATURE_PATH, sendFeature } from "./exchange.js";
import { MAX_PHOTO_BYTES } from "./limits.js";
import { type Photo, preparePhoto } from "./photo.js";
import { attachedToSql } from "./writes.js";

const PHOTO_PATH = `${FEATURE_PATH}/photo`;
const PHOTO_LIMIT = { bytes: MAX_PHOTO_BYTES, subject: "A photo", advice: "Save it as a JPEG, or smaller." };

async function setPhoto(edit: Edit, { id }: Feature, photo: Photo | undefined): Promise<Feature> {
  const { session, layer } = edit;
  await session.query(sql`delete from mapsift_meta.photos where ${attachedToSql(edit, id)}`);
  if (photo) {
    await session.query(sql`
      insert into mapsift_meta.photos (layer_id, feature_id, hash, thumbnail, large)
      values (${layer.id}, ${id}, ${photo.hash}, ${photo.thumbnail}, ${photo.large})`);
  }
  // Touching the row gives an imported layer a new version. A published table's own triggers are left in peace.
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
    const [photo] = mayExist
      ? await database.query<{ bytes: Buffer }>(sql`
          select ${identifier(size)} as bytes from mapsift_meta.photos
          where layer_id = ${layer.id} and feature_id = ${id} and hash = ${hash}
            and exists (select from ${tableSql(layer)} where ${hasIdSql(layer, id)})`)
      : [];
    if (!photo) throw new HttpProblem(404, "There is no such photo. It may have been replaced or removed.");
    await sendBody(request, response.set("Cache-Control", CACHE_FOR_EVER), "image/webp", photo.bytes);
  };
}

export function photoRoutes(context: ServerContext, staffOnly: RequestHandler): Router {
  // A slow phone holds a place for receiving, but none for decoding.
  const [receiving, decoding] = [new BoundedQueue(6, 100, "writes"), new BoundedQueue(2, 6, "writes")];
  const router = Router();
  router.get(`${PHOTO_PATH}/:hash/thumbnail.webp`, servePhoto(context, "thumbnail"));
  router.get(`${PHOTO_PATH}/:hash/large.webp`, servePhoto(context, "large"));
  router.put(PHOTO_PATH, staffOnly, async (request, response) => {
    const exchange = await beginWrite(context, request, response);
    const photo = await receiving.run(async () => {
      const upload = await readBody(request, PHOTO_LIMIT);
      return decoding.run(() => preparePhoto(upload));
    });
    await sendFeature(
      exchange,
      await editFeature(exchange, (edit, feature) => setPhoto(edit, feature, photo)),
    );
  });
  router.delete(PHOTO_PATH, staffOnly, async (request, response) => {
    const exchange = await beginWrite(context, request, response);
    await sendFeature(
      exchange,
      await editFeature(exchange, (edit, feature) => setPhoto(edit, feature, undefined)),
    );
  });
  return router;
}
