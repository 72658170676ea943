// The colours and sizes that both renderers draw with.
import type { SiteLayer } from "../../core/api/site.js";

export const PALETTES = {
  light: {
    water: "#c3dceb",
    shore: "#a9c9dd",
    land: "#f7f6f1",
    border: "#b3aea8",
    state: "#d5d1c9",
    strongText: "#333c48",
    text: "#69727e",
    halo: "rgba(250,249,245,0.9)",
    rim: "#ffffff",
    ink: "#14202b",
    accent: "#0f766e",
  },
  dark: {
    water: "#0e1620",
    shore: "#2b3a4a",
    land: "#222a33",
    border: "#5a6675",
    state: "#3a4552",
    strongText: "#d7dee6",
    text: "#909ca9",
    halo: "rgba(22,28,35,0.9)",
    rim: "#dfe7ee",
    ink: "#ffffff",
    accent: "#4fd6c5",
  },
};

export type Palette = typeof PALETTES.light;

export const FONT_FAMILY = "Inter Variable";

/** By the `kind` of a name in the base map, most important first. */
export const NAME_STYLES = {
  country: { size: 12, weight: 600, color: "text" },
  city: { size: 13.5, weight: 600, color: "strongText" },
  town: { size: 12, weight: 500, color: "strongText" },
  village: { size: 11, weight: 500, color: "text" },
} as const;

export const COUNTRY_NAMES_UNTIL_ZOOM = 7;
/** The rivers are too coarse to enlarge further. */
export const RIVERS_UNTIL_ZOOM = 8;
export const TITLES_FROM_ZOOM = 13;
export const TITLE_LENGTH = 28;
export const MIN_ZOOM = 0;
export const MAX_ZOOM = 20;
export const POINT_RADIUS = 5;
export const FILL_OPACITY = 0.45;
export const PICK_RADIUS = matchMedia("(pointer: coarse)").matches ? 14 : 5;
export const MAP_LABEL = "Map. Arrow keys move it, plus and minus zoom.";

export function fitPadding(container: HTMLElement): number {
  return Math.min(72, container.clientWidth / 7, container.clientHeight / 7);
}

/** Points have their titles beside them, once the map is close enough. */
export function labelField({ kind, titleField }: SiteLayer): string | undefined {
  return kind === "point" ? titleField : undefined;
}
