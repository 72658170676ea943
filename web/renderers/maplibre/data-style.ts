// Features, clusters and marks as MapLibre style layers.
import type { ExpressionSpecification as Expression, LayerSpecification } from "maplibre-gl";
import { type ColorScale, textColorOn } from "../../../core/style/color-scale.js";
import {
  FILL_OPACITY,
  labelField,
  type Palette,
  POINT_RADIUS,
  TITLE_LENGTH,
  TITLES_FROM_ZOOM,
} from "../palette.js";
import type { DataLayer } from "../renderer.js";
import { fontStack } from "./base-style.js";

export const MARKS_SOURCE = "marks";

const isPoint: Expression = ["==", ["geometry-type"], "Point"];
const isPolygon: Expression = ["==", ["geometry-type"], "Polygon"];
const isCluster: Expression = ["has", "point_count"];

/** The same choice as `colourOf` makes. */
function colorExpression(scale: ColorScale, convert = (color: string): string => color): Expression | string {
  if (!scale.field) return convert(scale.other);
  const given: Expression = ["get", scale.field.name];
  const measure = scale.kind === "number" ? ["to-number", given, 0] : ["to-string", given];
  const branches = scale.classes.flatMap(({ value, color }) => {
    const test = scale.kind === "category" ? ["==", measure, String(value)] : ["<", measure, value];
    return [value === undefined || test, convert(color)];
  });
  const other = convert(scale.other);
  return ["case", ["!", ["has", scale.field.name]], other, ...branches, other] as Expression;
}

function titleLayer(field: string, palette: Palette, opacity: number): Omit<LayerSpecification, "id"> {
  const title: Expression = ["to-string", ["get", field]];
  const shortened: Expression = ["concat", ["slice", title, 0, TITLE_LENGTH - 1], "…"];
  return {
    type: "symbol",
    minzoom: TITLES_FROM_ZOOM,
    layout: {
      "text-field": ["case", isCluster, "", [">", ["length", title], TITLE_LENGTH], shortened, title],
      "text-font": fontStack(500),
      "text-size": 11.5,
      "text-max-width": 30,
      "text-anchor": "left",
      "text-offset": [0.9, 0],
    },
    paint: {
      "text-color": palette.strongText,
      "text-halo-color": palette.halo,
      "text-halo-width": 1.4,
      "text-opacity": opacity,
    },
  };
}

export function dataLayers(
  { layer, scale, opacity }: DataLayer,
  source: string,
  palette: Palette,
): LayerSpecification[] {
  const color = colorExpression(scale);
  const shapes = [
    {
      type: "fill",
      filter: isPolygon,
      paint: { "fill-color": color, "fill-opacity": FILL_OPACITY * opacity },
    },
    {
      type: "line",
      filter: ["!", isPoint],
      layout: { "line-join": "round", "line-cap": "round" },
      paint: { "line-color": color, "line-width": ["case", isPolygon, 1.2, 2.5], "line-opacity": opacity },
    },
  ];
  const circles = {
    type: "circle",
    filter: isPoint,
    paint: {
      "circle-color": color,
      "circle-radius": ["case", isCluster, ["-", ["get", "radius"], 1], POINT_RADIUS],
      "circle-opacity": opacity,
      "circle-stroke-color": palette.rim,
      "circle-stroke-width": 1.25,
      "circle-stroke-opacity": opacity,
    },
  };
  const counts = {
    type: "symbol",
    layout: {
      // A single point has a blank, which keeps other text off it.
      "text-field": ["case", isCluster, ["get", "point_count_abbreviated"], "."],
      "text-font": fontStack(600),
      "text-size": ["case", isCluster, 11, 1],
      "text-padding": 5,
      "text-allow-overlap": true,
    },
    paint: {
      "text-color": colorExpression(scale, textColorOn),
      "text-opacity": ["case", isCluster, opacity, 0],
    },
  };
  const field = labelField(layer);
  const titles = field === undefined ? [] : [titleLayer(field, palette, opacity)];
  const parts = layer.kind === "point" ? [...titles, circles, counts] : [...shapes, circles];
  return parts.map(
    (part, index) =>
      ({ ...part, id: `${source} ${index}`, source, "source-layer": layer.id }) as LayerSpecification,
  );
}

export function markLayers({ ink, accent, rim, halo }: Palette): LayerSpecification[] {
  const source = MARKS_SOURCE;
  const isHighlight: Expression = ["==", ["get", "role"], "highlight"];
  const color: Expression = ["case", isHighlight, ink, accent];
  return [
    {
      id: "mark areas",
      source,
      type: "fill",
      filter: isPolygon,
      paint: { "fill-color": color, "fill-opacity": 0.07 },
    },
    {
      id: "mark lines",
      source,
      type: "line",
      layout: { "line-join": "round" },
      paint: { "line-color": color, "line-width": 2.5 },
    },
    {
      id: "mark points",
      source,
      type: "circle",
      filter: isPoint,
      paint: {
        "circle-color": ["case", isHighlight, halo, accent],
        "circle-radius": ["case", isHighlight, 3.5, 5],
        "circle-stroke-color": ["case", isHighlight, ink, rim],
        "circle-stroke-width": ["case", isHighlight, 6, 2],
      },
    },
  ];
}
