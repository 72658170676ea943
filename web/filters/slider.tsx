// A slider with two handles. Native range inputs cannot rest on uneven stops or share a track.
import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import { nearestStop, type Stop } from "./stops.js";

const KEY_STEPS: Record<string, number> = {
  ArrowLeft: -1,
  ArrowDown: -1,
  ArrowRight: 1,
  ArrowUp: 1,
  PageDown: -10,
  PageUp: 10,
  Home: -Infinity,
  End: Infinity,
};

export type Handle = 0 | 1;

interface SliderProps {
  stops: Stop[];
  /** The stops that the handles are on. */
  at: [number, number];
  labels: [string, string];
  texts: [string, string];
  onMove(handle: Handle, stop: number): void;
}

export function Slider({ stops, at, labels, texts, onMove }: SliderProps): VNode {
  const track = useRef<HTMLDivElement>(null);
  /** `either` while both handles are under the pointer, until it moves one way. */
  const held = useRef<Handle | "either" | undefined>(undefined);
  const [low, high] = at.map((stop) => stops[stop].position);

  function moveTo(handle: Handle, stop: number): void {
    const [min, max] = handle === 0 ? [0, at[1]] : [at[0], stops.length - 1];
    const allowed = Math.max(min, Math.min(max, stop));
    if (allowed !== at[handle]) onMove(handle, allowed);
  }
  function positionOf({ clientX }: PointerEvent): number {
    const { left, width } = (track.current as HTMLElement).getBoundingClientRect();
    return (clientX - left) / width;
  }
  function drag(event: PointerEvent): void {
    if (held.current === undefined) return;
    const stop = nearestStop(stops, "position", positionOf(event));
    if (held.current === "either") {
      if (stop === at[0]) return;
      held.current = stop < at[0] ? 0 : 1;
    }
    moveTo(held.current, stop);
  }
  function startDrag(event: PointerEvent): void {
    if (event.button !== 0) return;
    event.preventDefault();
    (event.currentTarget as HTMLElement).setPointerCapture(event.pointerId);
    const handle = positionOf(event) < (low + high) / 2 ? 0 : 1;
    held.current = at[0] === at[1] ? "either" : handle;
    track.current?.querySelectorAll<HTMLElement>(".handle")[handle].focus({ preventScroll: true });
    // A finger may be starting to scroll the sidebar.
    if (event.pointerType !== "touch") drag(event);
  }
  function endDrag(event: PointerEvent): void {
    if (event.type === "pointerup") drag(event);
    held.current = undefined;
  }
  function onKey(handle: Handle, event: KeyboardEvent): void {
    if (!(event.key in KEY_STEPS)) return;
    event.preventDefault();
    moveTo(handle, at[handle] + KEY_STEPS[event.key]);
  }

  return (
    <div
      class="slider"
      onPointerDown={startDrag}
      onPointerMove={drag}
      onPointerUp={endDrag}
      onPointerCancel={endDrag}
    >
      <div class="track" ref={track}>
        <div class="track-chosen" style={{ left: `${100 * low}%`, right: `${100 - 100 * high}%` }} />
        {([0, 1] as const).map((handle) => (
          <div
            key={handle}
            class="handle"
            role="slider"
            tabIndex={0}
            style={{ left: `${100 * stops[at[handle]].position}%` }}
            aria-label={labels[handle]}
            aria-valuemin={stops[0].value}
            aria-valuemax={stops[stops.length - 1].value}
            aria-valuenow={stops[at[handle]].value}
            aria-valuetext={texts[handle]}
            onKeyDown={(event) => onKey(handle, event)}
          />
        ))}
      </div>
    </div>
  );
}
