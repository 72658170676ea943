import { answerIfFresh, etagOf, queryOf, sendBody } from "../../http/respond.js";
import type { LegendJob } from "../../render/job.js";
import { tileDrawing } from "../tiles/tile-cache.js";
import type { WmsExchange } from "./exchange.js";
import { styleOf } from "./features.js";
import type { WmsLayer } from "./layers.js";
import { checkStyles, MAX_MAP_SIDE, parseOutput } from "./parameters.js";

const HEIGHT = 24;
const CHARACTER_WIDTH = 8;
const MAX_TITLE_LENGTH = 60;

function shortTitle({ title }: WmsLayer): string {
  return title.length > MAX_TITLE_LENGTH ? `${title.slice(0, MAX_TITLE_LENGTH)}…` : title;
}

/** The capabilities state this before any text is measured, so it allows for wide letters. */
export function legendSize(layer: WmsLayer): { width: number; height: number } {
  return { width: 2 * HEIGHT + CHARACTER_WIDTH * shortTitle(layer).length, height: HEIGHT };
}

function symbolOf(layer: WmsLayer, side: number): LegendJob["symbol"] {
  if (layer.kind === "features") {
    return { geometry: layer.layer.geometry.kind, style: styleOf(layer.layer, Math.max(1, side / HEIGHT)) };
  }
  const { grid, bounds } = layer.published.tiles;
  const [x, y] = [(bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2];
  const reach = Math.min(bounds[2] - x, bounds[3] - y);
  return {
    tiles: tileDrawing(layer.published),
    view: { crs: grid.crs, bounds: [x - reach, y - reach, x + reach, y + reach], width: side, height: side },
  };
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
  const symbol = symbolOf(layer, Math.min(width, height, 8 * HEIGHT));
  const job: LegendJob = { kind: "legend", width, height, title: shortTitle(layer), symbol, ...output };
  await sendBody(request, response, `image/${output.format}`, await exchange.renderers.render(job, signal));
}
