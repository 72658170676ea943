// Follows the server's events, so that edits and imports show with no reload.
import { refreshSite, site } from "./site.js";

const RECONNECT_MS = 2000;

function differsFromKnown(versions: Record<string, string>): boolean {
  const known = site.value?.layers ?? [];
  return (
    known.length !== Object.keys(versions).length || known.some(({ id, version }) => versions[id] !== version)
  );
}

export function followChanges(): void {
  let events: EventSource | undefined;
  let reconnect: number | undefined;

  // A hidden tab closes its stream: over HTTP/1.1 a browser has only six connections for all its tabs.
  function connect(): void {
    clearTimeout(reconnect);
    events?.close();
    if (document.hidden) return;
    events = new EventSource("api/events");
    events.addEventListener("layers", ({ data }) => {
      if (differsFromKnown(JSON.parse(data))) void refreshSite();
    });
    events.addEventListener("site", () => void refreshSite());
    // EventSource gives up for good after an answer such as 502, so the retry is ours.
    events.addEventListener("error", () => {
      events?.close();
      reconnect = window.setTimeout(connect, RECONNECT_MS * (1 + Math.random()));
    });
  }

  document.addEventListener("visibilitychange", connect);
  connect();
}
