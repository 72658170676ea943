// The grip of the bottom sheet on a phone. A press steps to the next height, and a drag snaps to the nearest.

import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import { t } from "../messages/index.js";
import { type SheetHeight, sheet } from "../state/layout.js";
import { useStore } from "../state/store.js";

const DRAG_PIXELS = 6;
/** A drag is extended by this fraction of its length, so that a flick is enough. */
const MOMENTUM = 0.8;
const NEXT: Record<SheetHeight, SheetHeight> = { peek: "half", half: "full", full: "peek" };

export function SheetHandle(): VNode {
  const height = useStore(sheet);
  const drag = useRef<{ startY: number; height: number } | undefined>(undefined);
  const wasDragged = useRef(false);
  const panelOf = (event: Event): HTMLElement =>
    (event.currentTarget as HTMLElement).parentElement as HTMLElement;

  function start(event: PointerEvent): void {
    (event.currentTarget as HTMLElement).setPointerCapture(event.pointerId);
    drag.current = { startY: event.clientY, height: panelOf(event).offsetHeight };
    wasDragged.current = false;
  }
  function move(event: PointerEvent): void {
    if (!drag.current) return;
    const rise = drag.current.startY - event.clientY;
    wasDragged.current ||= Math.abs(rise) > DRAG_PIXELS;
    if (!wasDragged.current) return;
    Object.assign(panelOf(event).style, { height: `${drag.current.height + rise}px`, transition: "none" });
  }
  function end(event: PointerEvent): void {
    const ended = drag.current;
    const panel = panelOf(event);
    drag.current = undefined;
    if (!ended || !wasDragged.current) return;
    const flungHeight = panel.offsetHeight + (panel.offsetHeight - ended.height) * MOMENTUM;
    const fraction = flungHeight / (panel.parentElement?.clientHeight ?? innerHeight);
    Object.assign(panel.style, { height: "", transition: "" });
    if (fraction < 0.36) sheet.set("peek");
    else sheet.set(fraction < 0.85 ? "half" : "full");
  }
  function press(event: MouseEvent): void {
    const isFromKeyboard = event.detail === 0;
    if (isFromKeyboard || !wasDragged.current) sheet.set(NEXT[height]);
  }

  return (
    <button
      type="button"
      class="sheet-handle"
      aria-label={height === "full" ? t("panel.lower") : t("panel.raise")}
      onPointerDown={start}
      onPointerMove={move}
      onPointerUp={end}
      onPointerCancel={end}
      onClick={press}
    />
  );
}
