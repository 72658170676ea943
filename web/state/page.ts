// The state of the page, kept in step with the address bar and the browser's history.
import type { SiteDescription, SiteLayer } from "../../core/api/site.js";
import { takeTokenFromUrl } from "./sign-in.js";
import { site } from "./site.js";
import { Store } from "./store.js";
import { formatUrlState, type PageState, parseUrlState, type Selection } from "./url-state.js";

/** Safari refuses more than 100 changes of the address in 10 seconds. */
const REPLACE_DELAY_MS = 150;
const GESTURE_PAUSE_MS = 1000;

takeTokenFromUrl();

export const page = new Store<PageState>(parseUrlState(location));

/** Fixed once it is known, so that a new layer does not take over an open map. */
let defaultLayer: string | undefined;
let pendingReplace: number | undefined;
let lastGesture = { name: "", time: 0 };
/** When the pointer was pressed, or Infinity. A pause does not end a gesture while the pointer is down. */
let pressedSince = Infinity;

export function pageUrl(state: PageState): string {
  return location.pathname + formatUrlState(state, defaultLayer);
}

function flushReplace(): void {
  if (pendingReplace === undefined) return;
  clearTimeout(pendingReplace);
  pendingReplace = undefined;
  history.replaceState(null, "", pageUrl(page.value));
}

/** Changes the state, and replaces the current history entry. */
export function amend(changes: Partial<PageState>): void {
  page.update(changes);
  pendingReplace ??= window.setTimeout(flushReplace, REPLACE_DELAY_MS);
}

/** Changes the state, and adds a history entry. The changes of one `gesture`, such as a drag, share an entry. */
export function navigate(changes: Partial<PageState>, gesture = ""): void {
  const time = performance.now();
  const continues =
    gesture !== "" &&
    gesture === lastGesture.name &&
    (time - lastGesture.time < GESTURE_PAUSE_MS || lastGesture.time > pressedSince);
  lastGesture = { name: gesture, time };
  if (continues) {
    amend(changes);
    return;
  }
  flushReplace();
  const before = pageUrl(page.value);
  page.update(changes);
  const after = pageUrl(page.value);
  if (after !== before) history.pushState(null, "", after);
}

export function followHistory(): void {
  function read(): void {
    takeTokenFromUrl();
    clearTimeout(pendingReplace);
    pendingReplace = undefined;
    lastGesture = { name: "", time: 0 };
    page.set(parseUrlState(location, defaultLayer));
  }
  addEventListener("popstate", read);
  for (const type of ["pointerdown", "pointerup", "pointercancel"]) {
    function notePress(): void {
      pressedSince = type === "pointerdown" ? performance.now() : Infinity;
    }
    addEventListener(type, notePress, { capture: true });
  }
  site.subscribe(() => {
    const { layers = [], defaultLayer: wanted } = site.value ?? {};
    if (layers.length === 0 || layers.some(({ id }) => id === defaultLayer)) return;
    flushReplace();
    defaultLayer = (layers.find(({ id }) => id === wanted) ?? layers[0]).id;
    read();
  });
}

export function activeLayer({ layers }: SiteDescription, state: PageState): SiteLayer | undefined {
  return layers.find(({ id }) => id === (state.layer ?? defaultLayer));
}

/** Bottom first. */
export function shownLayers(description: SiteDescription, state: PageState): SiteLayer[] {
  const shown = state.shown.flatMap((id) => description.layers.filter((layer) => layer.id === id));
  const active = activeLayer(description, state);
  return active && !shown.includes(active) ? [...shown, active] : shown;
}

export function withEntry<Value>(
  map: ReadonlyMap<string, Value>,
  id: string,
  value: Value,
): Map<string, Value> {
  return new Map(map).set(id, value);
}

export function select(selection: Selection | undefined): void {
  navigate({ selection });
}
