// The prompt while a spot is being picked or an area drawn. By keyboard, Enter takes the map's centre.
import type { VNode } from "preact";
import { useLayoutEffect } from "preact/hooks";
import type { MapRenderer } from "../renderers/renderer.js";
import type { Tool } from "../state/map-link.js";
import { addToolPosition } from "./pointer.js";

export function ToolBar({ map, tool }: { map: MapRenderer; tool: Tool }): VNode {
  const { kind, prompt, positions, finish } = tool;
  useLayoutEffect(() => {
    function onKey(event: KeyboardEvent): void {
      if (event.key === "Escape") finish([]);
      if (event.key !== "Enter" || !(event.target as HTMLElement).closest(".map-host")) return;
      event.preventDefault();
      addToolPosition(map, map.toPixel(map.view().center));
    }
    map.focus();
    document.addEventListener("keydown", onKey);
    return () => document.removeEventListener("keydown", onKey);
  }, [map, finish]);
  return (
    <>
      <div class="crosshair" />
      <div class="tool-bar">
        <p role="status">
          {prompt} <small>Or move with the arrow keys, and press Enter.</small>
        </p>
        {kind === "area" && (
          <button
            type="button"
            class="button primary"
            disabled={positions.length < 3}
            onClick={() => finish(positions)}
          >
            Finish
          </button>
        )}
        <button type="button" class="button" onClick={() => finish([])}>
          Cancel
        </button>
      </div>
    </>
  );
}
