import { busyProblem } from "../../http/failures.js";
import { answerIfFresh, etagOf, queryOf, sendBody } from "../../http/respond.js";
import type { MapJob } from "../../render/job.js";
import { tileDrawing } from "../tiles/tile-cache.js";
import { parseCqlFilter } from "./cql-filter.js";
import type { WmsExchange } from "./exchange.js";
import { readDrawing } from "./features.js";
import { checkStyles, parseLayerNames, parseOutput, parseSymbolScale, parseView } from "./parameters.js";

const MAX_ATTEMPTS = 3;

export async function getMap(exchange: WmsExchange, attempt = 1): Promise<void> {
  const { context, renderers, request, response, parameters, version, signal } = exchange;
  const names = parseLayerNames(parameters, "LAYERS");
  const view = parseView(parameters, version);
  const output = parseOutput(parameters);
  const scale = parseSymbolScale(parameters);
  checkStyles(parameters, "STYLES");
  const layers = await exchange.layers.requireAll(names, "LAYERS");
  const filters = parseCqlFilter(parameters, layers);
  const etag = etagOf(String(queryOf(request)), ...layers.map((layer) => layer.version));
  if (answerIfFresh(request, response, etag)) return;

  async function draw(): Promise<Uint8Array> {
    const drawings: MapJob["drawings"] = [];
    for (const [index, each] of layers.entries()) {
      if (each.kind === "tiles") drawings.push(tileDrawing(each.published));
      else
        drawings.push(
          await readDrawing(context, { layer: each.layer, terms: filters[index], view, scale }, signal),
        );
    }
    return renderers.render({ kind: "map", view, drawings, ...output }, signal);
  }
  const readsFeatures = layers.some((layer) => layer.kind === "features");
  const drawing = readsFeatures ? exchange.featureQueue.run(draw, signal) : draw();
  await drawing.catch(() => undefined);

  // A set that was replaced meanwhile has made the drawing fail, or made it old.
  if (layers.some((layer) => layer.kind === "tiles" && !layer.published.isCurrent())) {
    if (attempt === MAX_ATTEMPTS) throw busyProblem("A tile set is being replaced. Try again in a moment.");
    return getMap(exchange, attempt + 1);
  }
  await sendBody(request, response, `image/${output.format}`, await drawing);
}
