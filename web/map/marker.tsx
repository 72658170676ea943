// The pin that staff drag.

import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import { t } from "../messages/index.js";
import type { MapRenderer, Pixel } from "../renderers/renderer.js";
import { marker, type Pin } from "../state/map-link.js";
import { useStore } from "../state/store.js";
import { moves } from "./use-renderer.js";

const NUDGES: Record<string, Pixel> = {
  ArrowLeft: [-4, 0],
  ArrowRight: [4, 0],
  ArrowUp: [0, -4],
  ArrowDown: [0, 4],
};

export function Marker({ map, position, onMove }: Pin & { map: MapRenderer }): VNode {
  useStore(moves);
  const [x, y] = map.toPixel(position);
  /** From the pointer to the pin's tip. */
  const dragOffset = useRef<Pixel | undefined>(undefined);

  function moveTo(pixel: Pixel): void {
    const moved = map.toLonLat(pixel);
    marker.set({ position: moved, onMove });
    onMove(moved);
  }
  function startDrag(event: PointerEvent): void {
    (event.currentTarget as HTMLElement).setPointerCapture(event.pointerId);
    dragOffset.current = [x - event.clientX, y - event.clientY];
  }
  function drag({ clientX, clientY }: PointerEvent): void {
    if (dragOffset.current) moveTo([clientX + dragOffset.current[0], clientY + dragOffset.current[1]]);
  }
  function nudge(event: KeyboardEvent): void {
    const step = NUDGES[event.key];
    if (!step) return;
    event.preventDefault();
    moveTo([x + step[0], y + step[1]]);
  }
  function endDrag(): void {
    dragOffset.current = undefined;
  }

  return (
    <button
      type="button"
      class="marker"
      aria-label={t("map.marker")}
      style={{ left: `${x}px`, top: `${y}px` }}
      onPointerDown={startDrag}
      onPointerMove={drag}
      onLostPointerCapture={endDrag}
      onKeyDown={nudge}
    >
      <svg viewBox="0 0 24 24" aria-hidden="true">
        <path d="M12 23c-4-5-8-9-8-13.5a8 8 0 0 1 16 0C20 14 16 18 12 23z" />
        <circle cx="12" cy="9.5" r="3" />
      </svg>
    </button>
  );
}
