// The round values that a slider can rest on. Bins are drawn equally wide, whatever they span.
import type { DateFacet, NumberFacet } from "../../core/api/facets.js";

const DAY_MS = 86_400_000;
const STOPS_ALONG_TRACK = 100;

export interface Stop {
  /** As a filter takes it. */
  text: string;
  /** For comparing: the number itself, or a time in milliseconds. */
  measure: number;
  /** From 0 to 1 along the track. */
  position: number;
}

export function measureOf(facet: NumberFacet | DateFacet, value: string | number): number {
  return facet.kind === "number" ? Number(value) : Date.parse(String(value));
}

function roundStep(atLeast: number): number {
  const power = 10 ** Math.floor(Math.log10(atLeast));
  return power * ([1, 2, 5].find((factor) => factor * power >= atLeast * 0.999) ?? 10);
}

function textOf(facet: NumberFacet | DateFacet, measure: number): string {
  if (facet.kind === "number") return String(measure);
  const instant = new Date(measure).toISOString().replace(".000Z", "Z");
  return instant.replace("T00:00:00Z", "");
}

function stepWithin(facet: NumberFacet | DateFacet, width: number): number {
  const wanted = (width * facet.bins.length) / STOPS_ALONG_TRACK;
  if (facet.kind === "number") return roundStep(facet.integer ? Math.max(1, wanted) : wanted);
  return width < DAY_MS ? Infinity : DAY_MS * roundStep(Math.max(1, wanted / DAY_MS));
}

/** Rising, from the first edge to the last. */
export function stopsOf(facet: NumberFacet | DateFacet): Stop[] {
  const stops: Stop[] = [];
  function add(measure: number, position: number): void {
    if (stops.length > 0 && !(measure > stops[stops.length - 1].measure)) return;
    stops.push({ text: textOf(facet, measure), measure, position });
  }
  const { bins } = facet;
  for (const [index, bin] of bins.entries()) {
    const [from, to] = [measureOf(facet, bin.from), measureOf(facet, bin.to)];
    if (Number.isNaN(from + to)) continue;
    add(from, index / bins.length);
    const step = stepWithin(facet, to - from);
    for (let count = 1; count <= STOPS_ALONG_TRACK; count++) {
      // Rounding takes off the noise of sums such as 0.1 + 0.2.
      const measure = Number(((Math.floor(from / step) + count) * step).toPrecision(15));
      if (!(measure < to)) break;
      add(measure, (index + (measure - from) / (to - from)) / bins.length);
    }
    if (index === bins.length - 1) add(to, 1);
  }
  return stops;
}

/** The index of the stop that is closest in `measure` or in `position`. */
export function nearestStop(stops: Stop[], by: "measure" | "position", wanted: number): number {
  const gaps = stops.map((stop) => Math.abs(stop[by] - wanted));
  return Math.max(0, gaps.indexOf(Math.min(...gaps)));
}
