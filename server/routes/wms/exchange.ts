import type { Request, Response } from "express";
import type { BoundedQueue } from "../../http/bounded-queue.js";
import type { ServerContext } from "../../http/context.js";
import type { OgcParameters } from "../../http/ogc.js";
import type { Renderers } from "../../render/renderers.js";
import type { WmsLayers } from "./layers.js";
import type { WmsVersion } from "./parameters.js";

/** One WMS request, and all that answering it takes. */
export interface WmsExchange {
  context: ServerContext;
  layers: WmsLayers;
  renderers: Renderers;
  /** For work that reads features, so that slow queries neither fill memory nor hold up imagery. */
  featureQueue: BoundedQueue;
  request: Request;
  response: Response;
  parameters: OgcParameters;
  version: WmsVersion;
  /** Aborts when the caller hangs up. */
  signal: AbortSignal;
}
