import { boundsCenter, growBounds } from "../../../core/geo/extent.js";
import { truncate } from "../../../core/text/quoting.js";
import { answerIfFresh, etagOf, queryOf, sendBody } from "../../http/respond.js";
import type { LegendJob } from "../../render/job.js";
import { tileDrawing } from "../tiles/tile-cache.js";
import type { WmsExchange } from "./exchange.js";
import { layerSymbol } from "./features.js";
import type { WmsLayer } from "./layers.js";
import { checkStyles, MAX_MAP_SIDE, parseOutput } from "./parameters.js";

const HEIGHT = 24;
const CHARACTER_WIDTH = 8;
const MAX_TITLE_LENGTH = 60;

/** The capabilities state this before any text is measured, so it allows for wide letters. */
export function legendSize(layer: WmsLayer): { width: number; height: number } {
  const characters = truncate(layer.title, MAX_TITLE_LENGTH).length;
  return { width: 2 * HEIGHT + CHARACTER_WIDTH * characters, height: HEIGHT };
}

function sampleOf(layer: WmsLayer, side: number): LegendJob["sample"] {
  if (layer.kind === "features") {
    const pixelRatio = Math.max(1, side / HEIGHT);
    return { geometry: layer.layer.geometry.kind, symbol: layerSymbol(layer.layer), pixelRatio };
  }
  const { grid, bounds } = layer.published.tiles;
  const [x, y] = boundsCenter(bounds);
  const square = growBounds([x, y, x, y], Math.min(bounds[2] - x, bounds[3] - y));
  const view = { crs: grid.crs, bounds: square, width: side, height: side };
  return { tiles: tileDrawing(layer.published), view };
}

export async function getLegendGraphic(exchange: WmsExchange): Promise<void> {
  const { request, response, parameters, signal } = exchange;
  const output = parseOutput(parameters, "image/png");
  checkStyles(parameters, "STYLE");
  const layer = await exchange.layers.require(parameters.require("LAYER"), "LAYER");
  const natural = legendSize(layer);
  const width = parameters.integer("WIDTH", 1, MAX_MAP_SIDE, natural.width);
  const height = parameters.integer("HEIGHT", 1, MAX_MAP_SIDE, natural.height);
  if (answerIfFresh(request, response, etagOf(String(queryOf(request)), layer.version, layer.title))) return;
  const title = truncate(layer.title, MAX_TITLE_LENGTH);
  const sample = sampleOf(layer, Math.min(width, height, 8 * HEIGHT));
  const job: LegendJob = { kind: "legend", width, height, title, sample, ...output };
  await sendBody(request, response, `image/${output.format}`, await exchange.renderers.render(job, signal));
}
