// The base map, features and marks as OpenLayers styles. They match those of ../maplibre.
import type { FeatureLike } from "ol/Feature.js";
import type { StyleFunction } from "ol/style/Style.js";
import { Circle, Fill, Stroke, Style, Text } from "ol/style.js";
import { colorOf, textColorOn } from "../../../core/style/color-scale.js";
import * as look from "../palette.js";
import type { DataLayer } from "../renderer.js";

import { PART } from "./bendable.js";

type ZoomOf = (resolution: number) => number;

function stroke(color: string, width: number): Stroke {
  return new Stroke({ color, width });
}

function font(weight: number, size: number): string {
  return `${weight} ${size}px "${look.FONT_FAMILY}", sans-serif`;
}

function translucent(color: string, opacity: number): Fill {
  const alpha = Math.round(opacity * 255).toString(16);
  return new Fill({ color: color + alpha.padStart(2, "0") });
}

export function groundStyle(palette: look.Palette, zoomOf: ZoomOf): StyleFunction {
  const shore = stroke(palette.shore, 0.8);
  const land = new Fill({ color: palette.land });
  const water = new Fill({ color: palette.water });
  const styles: Record<string, Style> = {
    "land fill": new Style({ zIndex: 0, fill: land }),
    "lakes fill": new Style({ zIndex: 2, fill: water }),
    land: new Style({ zIndex: 0, fill: land, stroke: shore }),
    rivers: new Style({ zIndex: 1, stroke: shore }),
    lakes: new Style({ zIndex: 2, fill: water, stroke: shore }),
    states: new Style({ zIndex: 3, stroke: stroke(palette.state, 1) }),
    borders: new Style({ zIndex: 4, stroke: stroke(palette.border, 1) }),
  };
  return (feature, resolution) => {
    const name = feature.get("layer") + (feature.get(PART) === "fill" ? " fill" : "");
    return name === "rivers" && zoomOf(resolution) >= look.RIVERS_UNTIL_ZOOM ? undefined : styles[name];
  };
}

export function nameStyle(palette: look.Palette, zoomOf: ZoomOf): StyleFunction {
  const kinds = Object.keys(look.NAME_STYLES);
  return (feature, resolution) => {
    const kind: keyof typeof look.NAME_STYLES | undefined = feature.get("kind");
    const zoom = zoomOf(resolution) + 0.01;
    if (!kind || feature.get("from") > zoom) return undefined;
    if (kind === "country" && zoom >= look.COUNTRY_NAMES_UNTIL_ZOOM) return undefined;
    const { size, weight, color } = look.NAME_STYLES[kind];
    const text = new Text({
      text: kind === "country" ? feature.get("name").toUpperCase() : feature.get("name"),
      font: font(weight, size),
      fill: new Fill({ color: palette[color] }),
      stroke: stroke(palette.halo, 3),
      padding: [4, 4, 4, 4],
    });
    return new Style({ text, zIndex: -kinds.indexOf(kind) });
  };
}

function titleStyle(title: string, palette: look.Palette): Style {
  const text = new Text({
    text: title.length > look.TITLE_LENGTH ? `${title.slice(0, look.TITLE_LENGTH - 1)}…` : title,
    font: font(500, 11.5),
    textAlign: "left",
    offsetX: 10,
    fill: new Fill({ color: palette.strongText }),
    stroke: stroke(palette.halo, 3),
  });
  return new Style({ text });
}

export function dataStyle({ layer, scale }: DataLayer, palette: look.Palette, zoomOf: ZoomOf): StyleFunction {
  const titleField = look.labelField(layer);
  const known = new Map<string, Style>();

  function create(type: string, color: string, radius: number, count?: string): Style {
    if (type === "fill") return new Style({ fill: translucent(color, look.FILL_OPACITY) });
    if (type === "outline") return new Style({ stroke: stroke(color, 1.2) });
    if (type.endsWith("LineString")) return new Style({ stroke: stroke(color, 2.5) });
    if (type.endsWith("Polygon")) {
      return new Style({ fill: translucent(color, look.FILL_OPACITY), stroke: stroke(color, 1.2) });
    }
    // An obstacle is always drawn, and keeps other text off itself.
    const declutterMode = "obstacle";
    const image = new Circle({
      radius,
      fill: new Fill({ color }),
      stroke: stroke(palette.rim, 1.25),
      declutterMode,
    });
    const fill = new Fill({ color: textColorOn(color) });
    const text = count
      ? new Text({ text: count, font: font(600, 11), offsetY: 0.5, fill, declutterMode })
      : undefined;
    return new Style({ image, text, zIndex: 1 });
  }

  return (feature, resolution) => {
    const properties = feature.getProperties();
    const count = properties.point_count && properties.point_count_abbreviated;
    const radius = count ? properties.radius - 0.5 : look.POINT_RADIUS + 0.5;
    const parts = [
      properties[PART] ?? feature.getGeometry()?.getType(),
      colorOf(scale, properties),
      radius,
      count,
    ] as const;
    const style = known.get(parts.join()) ?? create(...parts);
    known.set(parts.join(), style);
    const title = count || titleField === undefined ? undefined : properties[titleField];
    const isTitled = title !== undefined && zoomOf(resolution) + 0.01 >= look.TITLES_FROM_ZOOM;
    return isTitled ? [style, titleStyle(String(title), palette)] : style;
  };
}

export function markStyle({ ink, accent, rim, halo }: look.Palette): (feature: FeatureLike) => Style {
  const ring = new Circle({ radius: 6.5, fill: new Fill({ color: halo }), stroke: stroke(ink, 6) });
  const dot = new Circle({ radius: 6, fill: new Fill({ color: accent }), stroke: stroke(rim, 2) });
  const highlight = new Style({ image: ring, fill: translucent(ink, 0.07), stroke: stroke(ink, 2.5) });
  const outline = new Style({ image: dot, fill: translucent(accent, 0.07), stroke: stroke(accent, 2.5) });
  return (feature) => (feature.get("role") === "highlight" ? highlight : outline);
}
