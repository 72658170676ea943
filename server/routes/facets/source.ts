// What the routes that answer from a row source share: facets and vector tiles.
import type { Request, Response } from "express";
import type { Layer } from "../../catalogue/layers/layer.js";
import type { ServerContext } from "../../http/context.js";
import { answerIfFresh, etagOf } from "../../http/respond.js";
import { rowSourceOf } from "../../query/layer-sources.js";
import type { RowSource } from "../../query/rows/row-source.js";

/** Part of each ETag. Raise it when a release writes the same rows differently, so that caches miss. */
const ANSWER_FORMAT = "1";

export function isFresh(request: Request, response: Response, layer: Layer): boolean {
  return answerIfFresh(request, response, etagOf(ANSWER_FORMAT, layer.version, request.url));
}

export async function sourceFor(
  context: ServerContext,
  layer: Layer,
  response: Response,
): Promise<RowSource> {
  const source = await rowSourceOf(context, layer);
  response.setHeader("Server-Timing", `source;desc=${source.name}`);
  return source;
}
