import type { LayerSettings } from "../settings/layer.js";

/** Each carries white text, and stands out on the light and on the dark base map. */
const COLORS = ["#0f8578", "#d6336c", "#2f6fe0", "#c9510c", "#8250df", "#3f8412", "#0b7fab", "#b93cb0"];

/** The colour in the settings, or else one that depends on nothing but the layer's name. */
export function layerColor({ id, settings }: { id: string; settings: LayerSettings }): string {
  const sum = new TextEncoder().encode(id).reduce((total, byte) => total + byte, 0);
  return settings.color ?? COLORS[sum % COLORS.length];
}
