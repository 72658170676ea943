// What the routes that write a feature share.
import type { Request, Response } from "express";
import { refuseOtherParameters } from "../../../core/filter/single-parameters.js";
import type { Layer } from "../../catalogue/layers/layer.js";
import type { ServerContext } from "../../http/context.js";
import { queryOf, sendBody } from "../../http/respond.js";
import { withMembers } from "../features/items/geojson.js";
import { linksToPhoto } from "../features/items/members.js";
import { featureUrl, MEDIA, selfLinks } from "../features/ogc/links.js";
import { type Edit, type Feature, lockFeature, requireEditable, runEdit } from "./edit.js";

export const ITEMS_PATH = "/api/collections/:layer/items";
export const FEATURE_PATH = `${ITEMS_PATH}/:id`;

export interface WriteExchange {
  context: ServerContext;
  request: Request;
  layer: Layer;
}

/** A handler of a write. It responds with the feature that `work` gives, or with 204 if that gives none. */
export function writeHandler(
  context: ServerContext,
  work: (exchange: WriteExchange) => Promise<Feature | undefined>,
): (request: Request, response: Response) => Promise<void> {
  return async (request, response) => {
    refuseOtherParameters(queryOf(request), ["f"]);
    const layer = await requireEditable(context, String(request.params.layer));
    const feature = await work({ context, request, layer });
    if (!feature) return void response.status(204).end();
    const url = featureUrl(context.baseUrl(request), layer, feature.id);
    const links = [...selfLinks(url, MEDIA.geojson), ...linksToPhoto(url, feature.photoHash)];
    if (request.method === "POST") response.status(201).set("Location", url);
    else response.set("Content-Location", url);
    response.set("ETag", feature.etag);
    await sendBody(request, response, MEDIA.geojson, withMembers(feature.json, { links }));
  };
}

/** Edits the feature that the URL names, under the request's If-Match. */
export function editFeature<Result>(
  { context, request, layer }: WriteExchange,
  work: (edit: Edit, feature: Feature) => Promise<Result>,
): Promise<Result> {
  return runEdit(context, layer, async (edit) =>
    work(edit, await lockFeature(edit, String(request.params.id), request.headers["if-match"])),
  );
}
