// The style of a layer, as plain data. MapLibre, OpenLayers, WMS and the legends all draw from it.
import type { SiteLayer } from "../api/site.js";
import { evaluateScale, type Scale } from "./scale.js";
import { type FeatureSymbol, PAGE_SYMBOL } from "./symbol.js";

export interface TextStyle {
  fontSize: number;
  fontWeight: 500 | 600;
}

export interface LabelStyle extends TextStyle {
  field: string;
  minZoom: number;
  /** In characters, the ellipsis included. */
  maxLength: number;
}

export interface LayerStyle {
  /** What a feature is drawn with, apart from the properties that `scales` set. */
  symbol: FeatureSymbol;
  scales: Scale[];
  /** A cluster is a point that shows its count. Its radius is the one in the tile, less `inset` for the outline. */
  cluster: TextStyle & { inset: number };
  /** Drawn beside single points. */
  label?: LabelStyle;
}

export function layerStyle(
  { color, kind, titleField }: Pick<SiteLayer, "color" | "kind" | "titleField">,
  scales: Scale[] = [],
  defaults = PAGE_SYMBOL,
): LayerStyle {
  const style: LayerStyle = {
    symbol: { ...defaults, color },
    scales,
    cluster: { inset: 1, fontSize: 11, fontWeight: 600 },
  };
  if (kind !== "point" || titleField === undefined) return style;
  return {
    ...style,
    label: { field: titleField, minZoom: 13, maxLength: 28, fontSize: 11.5, fontWeight: 500 },
  };
}

export function symbolOf({ symbol, scales }: LayerStyle, properties: Record<string, unknown>): FeatureSymbol {
  const scaled = scales.map((scale) => [scale.property, evaluateScale(scale, properties)]);
  return { ...symbol, ...Object.fromEntries(scaled) };
}
