// An area drawn on the map, kept in the filter as a CQL2 expression.

import type { SiteLayer } from "../../core/api/site.js";
import { valuesOf, withValues } from "../../core/filter/query-string.js";
import { roundToMetre } from "../../core/filter/spatial.js";
import type { LonLat } from "../../core/geo/extent.js";

/** Across the antimeridian the polygon is given twice, 360 degrees apart. */
const AREA =
  /^S_INTERSECTS\([^,]+,POLYGON\(\(([-\d., ]+)\)\)\)( OR S_INTERSECTS\([^,]+,POLYGON\(\([-\d., ]+\)\)\))?$/;

/** The closed ring of a CQL2 expression that `withArea` wrote. */
export function readArea(expression: string): LonLat[] | undefined {
  const pairs = AREA.exec(expression)?.[1].split(",");
  const ring = pairs?.map((pair) => pair.trim().split(" ").map(Number) as LonLat);
  return ring?.every((pair) => pair.length === 2 && pair.every(Number.isFinite)) ? ring : undefined;
}

export function areaOf(filter: string): LonLat[] | undefined {
  return valuesOf(filter, "filter").map(readArea).find(Boolean);
}

export function withArea(filter: string, layer: SiteLayer, corners: LonLat[]): string {
  const ring = [...corners, corners[0]];
  const beyond = ring.find(([longitude]) => Math.abs(longitude) > 180);
  const shifts = beyond ? [0, -360 * Math.sign(beyond[0])] : [0];
  const area = shifts
    .map((shift) =>
      ring.map(([longitude, latitude]) => `${roundToMetre(longitude + shift)} ${roundToMetre(latitude)}`),
    )
    .map((positions) => `S_INTERSECTS(${layer.geometryName},POLYGON((${positions})))`)
    .join(" OR ");
  const others = valuesOf(filter, "filter").filter((expression) => !readArea(expression));
  return withValues(filter, "filter", [...others, area]);
}
