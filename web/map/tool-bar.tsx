// The prompt while a point is being picked or an area drawn. By keyboard, Enter takes the map's centre.

import type { VNode } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { t } from "../messages/index.js";
import type { MapRenderer } from "../renderers/renderer.js";
import type { Tool } from "../state/map-link.js";
import { Button } from "../ui/button.js";
import { useDocumentEvent } from "../ui/use-document-event.js";
import { addToolPosition } from "./pointer.js";

export function ToolBar({ map, tool }: { map: MapRenderer; tool: Tool }): VNode {
  const { kind, prompt, positions, finish } = tool;
  useLayoutEffect(() => map.focus(), [map, finish]);
  useDocumentEvent("keydown", (event) => {
    if (event.key === "Escape") finish([]);
    if (event.key !== "Enter" || !(event.target as HTMLElement).closest(".map-host")) return;
    event.preventDefault();
    addToolPosition(map, map.toPixel(map.view().center));
  });
  return (
    <>
      <div class="crosshair" />
      <div class="tool-bar">
        <p role="status">
          {prompt} <small>{t("map.toolKeys")}</small>
        </p>
        {kind === "area" && (
          <Button
            label={t("map.toolFinish")}
            variant="primary"
            disabled={positions.length < 3}
            onClick={() => finish(positions)}
          />
        )}
        <Button label={t("action.cancel")} onClick={() => finish([])} />
      </div>
    </>
  );
}
