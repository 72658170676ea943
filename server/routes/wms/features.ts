// Reads what a view shows of a vector layer. The answer is bounded by the view's pixels, not by the layer's rows.
import { type Bounds, transformBounds, WGS84, worldWidth } from "../../../core/crs/index.js";
import type { LonLatBounds } from "../../../core/geo/extent.js";
import { layerColor } from "../../../core/style/layer-color.js";
import type { Layer } from "../../catalogue/layers/layer.js";
import type { Sql } from "../../database/sql.js";
import type { ServerContext } from "../../http/context.js";
import { splitAtAntimeridian } from "../../query/terms/boxes.js";
import type { Term } from "../../query/terms/term.js";
import { parseRgb } from "../../render/canvas.js";
import type { FeatureDrawing, Style, View } from "../../render/job.js";
import { type Lattice, marksSql, shapesSql } from "./features-sql.js";
import { marksFromSnapshot } from "./snapshot-marks.js";

export const POINT_RADIUS = 5;
const MIN_POINT_RADIUS = 1.5;
/** A layer with fewer features is never crowded. */
const MIN_IN_A_CROWD = 500;
/** A symbol just outside the view reaches this far into it. */
const MARGIN_PIXELS = 8;
const MIN_CELL_PIXELS = 1.5;
const MAX_CELLS = 400_000;
const SIMPLIFY_PIXELS = 0.3;
/** Mercator cannot show the pole itself, where Antarctica's outline runs. */
const LAST_LATITUDE = 89.9999;

export interface FeatureQuery {
  layer: Layer;
  terms: readonly Term[];
  view: View;
  scale: number;
}

/** The view and a margin, in degrees. East may lie past 180. */
export function regionOf(
  { crs, bounds, width, height }: View,
  marginPixels: number,
): LonLatBounds | undefined {
  const marginX = (marginPixels * (bounds[2] - bounds[0])) / width;
  const marginY = (marginPixels * (bounds[3] - bounds[1])) / height;
  const grown: Bounds = [bounds[0] - marginX, bounds[1] - marginY, bounds[2] + marginX, bounds[3] + marginY];
  const region = transformBounds(grown, crs, WGS84);
  if (!region) return undefined;
  const [west, east] =
    grown[2] - grown[0] >= (worldWidth(crs) ?? Infinity) ? [-180, 180] : [region[0], region[2]];
  const [south, north] = [Math.max(region[1], -LAST_LATITUDE), Math.min(region[3], LAST_LATITUDE)];
  return west < east && south < north ? [west, south, east, north] : undefined;
}

/** Dots shrink where the layer is crowded at this scale. The view's place plays no part, so tiles agree. */
function pointRadius({ extent, estimatedCount }: Layer, scale: number, view?: View): number {
  if (!view || !extent || estimatedCount < MIN_IN_A_CROWD) return POINT_RADIUS;
  const pixelMetres = ((view.bounds[2] - view.bounds[0]) / view.width) * view.crs.metresPerUnit * scale;
  const extentPixels =
    (Math.max(extent[2] - extent[0], extent[3] - extent[1]) * WGS84.metresPerUnit) / pixelMetres;
  const spacingPixels = extentPixels / Math.sqrt(estimatedCount);
  return Math.min(POINT_RADIUS, MIN_POINT_RADIUS + spacingPixels / 6);
}

export function styleOf(layer: Layer, scale: number, view?: View): Style {
  return {
    color: parseRgb(layerColor(layer).slice(1)),
    scale,
    pointRadius: pointRadius(layer, scale, view) * scale,
  };
}

export async function readDrawing(
  context: ServerContext,
  query: FeatureQuery,
  signal: AbortSignal,
): Promise<FeatureDrawing> {
  const { layer, terms, view, scale } = query;
  const margin = MARGIN_PIXELS * scale;
  const [width, height] = [view.width + 2 * margin, view.height + 2 * margin];
  const cellPixels = Math.max(MIN_CELL_PIXELS * scale, Math.sqrt((width * height) / MAX_CELLS));
  const nothing = new Uint8Array();
  const style = styleOf(layer, scale, view);
  const drawing: FeatureDrawing = {
    kind: "features",
    style,
    cellPixels,
    boxes: [],
    marks: nothing,
    shapes: nothing,
  };
  const region = regionOf(view, margin);
  if (!region) return drawing;

  const boxes = splitAtAntimeridian(region).filter(([west, , east]) => west < east);
  const lattice: Lattice = { region, boxes, columns: width / cellPixels, rows: height / cellPixels };
  async function read(statement: Sql): Promise<Uint8Array> {
    const database = await context.database();
    const [[bytes]] = await database.query<[Buffer | null]>(statement, { signal, arrays: true });
    return bytes ?? nothing;
  }
  const marks =
    (await marksFromSnapshot(context, layer, terms, lattice, signal)) ??
    (await read(marksSql(layer, terms, lattice)));
  if (layer.geometry.kind === "point") return { ...drawing, marks };
  const shapes = await read(shapesSql(layer, terms, lattice, SIMPLIFY_PIXELS / cellPixels));
  return { ...drawing, boxes, marks, shapes };
}
