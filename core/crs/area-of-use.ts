import type { Bounds } from "../geo/extent.js";
import { parseArea } from "./datums.js";
import { rowOf, rowsWith } from "./registry.js";

let areas: [code: number, area: Bounds][] | undefined;

function readAreas(): [number, Bounds][] {
  const computable = new Set(Array.from(rowsWith("conversions", "\t+proj="), ([code]) => code));
  const rows = [...rowsWith("projected", ",")].filter(
    (row) => Number(row[0]) && computable.has(row[3]) && !row[7],
  );
  return rows.map((row) => [Number(row[0]), parseArea(row[6])]);
}

/** Whether two boxes of longitude and latitude overlap, on any copy of the world. */
export function overlapOnEarth(a: Bounds, b: Bounds): boolean {
  return (
    a[1] < b[3] && b[1] < a[3] && [-360, 0, 360].some((shift) => a[0] < b[2] + shift && b[0] + shift < a[2])
  );
}

/** The current projected EPSG codes that can be transformed, and whose area of use meets a box of longitude and latitude. */
export function projectedCodesMeeting(lonLatBounds: Bounds): number[] {
  areas ??= readAreas();
  return areas.filter(([, area]) => overlapOnEarth(area, lonLatBounds)).map(([code]) => code);
}

/** The longitudes and latitudes for which a projected EPSG code is meant. Across the antimeridian, east is over 180. */
export function areaOfUse(code: number): Bounds | undefined {
  const area = rowOf("projected", code)?.[6];
  return area === undefined ? undefined : parseArea(area);
}
