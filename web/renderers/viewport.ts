// How both renderers frame the map and answer the pointer. Sizes are in CSS pixels.

export const MIN_ZOOM = 0;
export const MAX_ZOOM = 20;
export const PICK_RADIUS = matchMedia("(pointer: coarse)").matches ? 14 : 5;
export const EASE_MS = 350;
export const FIT_MS = 700;

export function fitPadding(container: HTMLElement): number {
  return Math.min(72, container.clientWidth / 7, container.clientHeight / 7);
}
