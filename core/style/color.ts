// The colours of features: one for a whole layer, or one for each class of a field.
import { MAX_LISTED_VALUES } from "../api/facets.js";
import type { LayerSettings } from "../settings/layer.js";
import type { StyleRule } from "./scale.js";

/** Each is dark enough for white text, and stands out on both the light and the dark base map. */
const LAYER_COLORS = ["#0f8578", "#d6336c", "#2f6fe0", "#c9510c", "#8250df", "#3f8412", "#0b7fab", "#b93cb0"];
const CATEGORY_COLORS = [
  ...["#2f6fe0", "#e8890c", "#0f8578", "#d6336c", "#8250df"],
  ...["#7cb518", "#8c5a3c", "#22b8dd", "#e9c416"],
];

export const COLOR_RULE: StyleRule<"color"> = {
  property: "color",
  urlPrefix: "color.",
  ramp: ["#6fd3a6", "#1fae9f", "#1a82b8", "#3f57cf", "#6b2fb0"],
  // Any listed value may have a colour in the settings.
  maxCategories: ({ settings }) => (settings.colors ? MAX_LISTED_VALUES : CATEGORY_COLORS.length),
  category: ({ settings: { colors = {} } }, value, rank) =>
    Object.hasOwn(colors, value) ? colors[value] : CATEGORY_COLORS[rank],
  fallback: "#8a94a0",
};

/** The colour in the settings, or else one that depends on nothing but the layer's name. */
export function layerColor({ id, settings }: { id: string; settings: LayerSettings }): string {
  const sum = new TextEncoder().encode(id).reduce((total, byte) => total + byte, 0);
  return settings.color ?? LAYER_COLORS[sum % LAYER_COLORS.length];
}

/** White or near black, whichever reads better on a colour such as #2563eb, by its relative luminance. */
export function textColorOn(color: string): string {
  const [red, green, blue] = [1, 3, 5].map(
    (at) => (Number.parseInt(color.slice(at, at + 2), 16) / 255) ** 2.2,
  );
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.27 ? "#14202b" : "#ffffff";
}
