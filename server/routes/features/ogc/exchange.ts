import type { Request, Response } from "express";
import { ParameterError } from "../../../../core/errors.js";
import { singleValue } from "../../../../core/filter/single-parameters.js";
import { quote } from "../../../../core/text/quoting.js";
import type { Layer } from "../../../catalogue/layers/layer.js";
import type { ServerContext } from "../../../http/context.js";
import { HttpProblem } from "../../../http/problem.js";
import { MEDIA } from "./links.js";

/** One request and its answer. */
export interface Exchange {
  context: ServerContext;
  request: Request;
  response: Response;
  query: URLSearchParams;
  /** The site's root, with no trailing slash. */
  base: string;
}

export type Format = "json" | "html" | "csv";

const MEDIA_TYPES: Record<Format, string[]> = {
  json: [MEDIA.geojson, MEDIA.json, MEDIA.schema, MEDIA.openapi],
  html: [MEDIA.html],
  csv: [MEDIA.csv],
};

/** By `f`, or else by the Accept header. A caller who states no preference gets JSON. */
export function chooseFormat({ request, response, query }: Exchange, offered: readonly Format[]): Format {
  const requested = singleValue(query, "f");
  if (requested !== undefined) {
    const name = requested.toLowerCase().replace("geojson", "json");
    const format = offered.find((candidate) => candidate === name);
    if (!format) throw new ParameterError("f", `${quote(requested)} is not one of ${offered.join(", ")}.`);
    return format;
  }
  response.vary("Accept");
  const accepted = request.accepts(offered.flatMap((format) => MEDIA_TYPES[format]));
  return offered.find((format) => accepted && MEDIA_TYPES[format].includes(accepted)) ?? "json";
}

export async function requireLayer(context: ServerContext, id: string): Promise<Layer> {
  const layer = await context.catalogue.find(id);
  if (!layer)
    throw new HttpProblem(404, `There is no layer ${quote(id)}. They are listed at /api/collections.`);
  return layer;
}
