// The built-in base map as MapLibre style layers.
import type { LayerSpecification } from "maplibre-gl";
import {
  COUNTRY_NAMES_UNTIL_ZOOM,
  FONT_FAMILY,
  NAME_STYLES,
  type Palette,
  RIVERS_UNTIL_ZOOM,
} from "../palette.js";

export const BASEMAP_SOURCE = "basemap";

/** With no glyph server MapLibre draws text in the page's fonts, and takes the weight from the first name. */
export function fontStack(weight: 500 | 600): string[] {
  return [weight === 600 ? "Inter Semibold" : "Inter Medium", FONT_FAMILY];
}

function from(name: string, id = name): { id: string; source: string; "source-layer": string } {
  return { id, source: BASEMAP_SOURCE, "source-layer": name };
}

export function groundLayers(palette: Palette): LayerSpecification[] {
  const shore = { "line-color": palette.shore, "line-width": 0.8 };
  return [
    { ...from("land"), type: "fill", paint: { "fill-color": palette.land, "fill-antialias": false } },
    { ...from("land", "coasts"), type: "line", paint: shore },
    { ...from("rivers"), type: "line", maxzoom: RIVERS_UNTIL_ZOOM, paint: shore },
    { ...from("lakes"), type: "fill", paint: { "fill-color": palette.water, "fill-antialias": false } },
    { ...from("lakes", "shores"), type: "line", paint: shore },
    { ...from("states"), type: "line", paint: { "line-color": palette.state, "line-width": 1 } },
    { ...from("borders"), type: "line", paint: { "line-color": palette.border, "line-width": 1 } },
  ];
}

/** The topmost layer is placed first, so the most important names come last. */
export function nameLayers(palette: Palette): LayerSpecification[] {
  return Object.entries(NAME_STYLES)
    .reverse()
    .map(([kind, { size, weight, color }]) => ({
      ...from("labels", `${kind} names`),
      type: "symbol",
      maxzoom: kind === "country" ? COUNTRY_NAMES_UNTIL_ZOOM : 24,
      filter: ["all", ["==", ["get", "kind"], kind], ["<=", ["get", "from"], ["zoom"]]],
      layout: {
        "text-field": ["get", "name"],
        "text-font": fontStack(weight),
        "text-size": size,
        "text-max-width": 9,
        "text-padding": 5,
        "text-transform": kind === "country" ? "uppercase" : "none",
        "text-letter-spacing": kind === "country" ? 0.06 : 0,
        // A name steps aside for a cluster that sits on its place.
        "text-variable-anchor": kind === "city" || kind === "town" ? ["center", "top", "bottom"] : ["center"],
        "text-radial-offset": 1.9,
        "symbol-sort-key": ["get", "from"],
      },
      paint: { "text-color": palette[color], "text-halo-color": palette.halo, "text-halo-width": 1.4 },
    }));
}
