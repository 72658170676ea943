// What the routes that write a feature share.
import type { Request, Response } from "express";
import { refuseOtherParameters } from "../../../core/filter/single-parameters.js";
import type { Layer } from "../../catalogue/layers/layer.js";
import type { ServerContext } from "../../http/context.js";
import { queryOf, sendBody } from "../../http/respond.js";
import { withMembers } from "../features/items/geojson.js";
import { photoLinks } from "../features/items/members.js";
import { featureUrl, MEDIA, selfLinks } from "../features/ogc/links.js";
import { type Edit, type Feature, lockFeature, requireEditable, runEdit } from "./edit.js";

export const ITEMS_PATH = "/api/collections/:layer/items";
export const FEATURE_PATH = `${ITEMS_PATH}/:id`;

export interface WriteExchange {
  context: ServerContext;
  request: Request;
  response: Response;
  layer: Layer;
}

export async function beginWrite(
  context: ServerContext,
  request: Request,
  response: Response,
): Promise<WriteExchange> {
  refuseOtherParameters(queryOf(request), ["f"]);
  return { context, request, response, layer: await requireEditable(context, String(request.params.layer)) };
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

export function sendFeature(exchange: WriteExchange, feature: Feature, status = 200): Promise<void> {
  const { context, request, response, layer } = exchange;
  const base = context.baseUrl(request);
  const url = featureUrl(base, layer, feature.id);
  const links = [...selfLinks(url, MEDIA.geojson), ...photoLinks(base, layer, feature.id, feature.json)];
  response
    .status(status)
    .set({ ETag: feature.etag, [status === 201 ? "Location" : "Content-Location"]: url });
  return sendBody(request, response, MEDIA.geojson, withMembers(feature.json, { links }));
}
