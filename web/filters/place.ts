// The spatial parts of a filter.
import type { SiteLayer } from "../../core/api/site.js";
import type { LonLat } from "../../core/geo/extent.js";
import { valuesOf, withValues } from "./filter.js";

/** Across the antimeridian the polygon is given twice, a turn of the globe apart. */
const AREA =
  /^S_INTERSECTS\([^,]+,POLYGON\(\(([-\d., ]+)\)\)\)( OR S_INTERSECTS\([^,]+,POLYGON\(\([-\d., ]+\)\)\))?$/;

export interface Near {
  position: LonLat;
  /** Absent where the spot only gives distances. */
  radiusMetres?: number;
}

function toMetre(degrees: number): number {
  return Number(degrees.toFixed(5));
}

export function nearOf(filter: string): Near | undefined {
  const [longitude, latitude] = (valuesOf(filter, "near")[0] ?? "").split(",").map(Number.parseFloat);
  if (!(Math.abs(longitude) <= 180 && Math.abs(latitude) <= 90)) return undefined;
  const radius = Number.parseFloat(valuesOf(filter, "radius")[0]);
  return {
    position: [longitude, latitude],
    radiusMetres: radius >= 0 && radius < Infinity ? radius : undefined,
  };
}

export function withNear(filter: string, near: Near | undefined): string {
  const spot = near ? [near.position.map(toMetre).join(",")] : [];
  const radius = near?.radiusMetres === undefined ? [] : [String(near.radiusMetres)];
  return withValues(withValues(filter, "near", spot), "radius", radius);
}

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
    .map((shift) => ring.map(([longitude, latitude]) => `${toMetre(longitude + shift)} ${toMetre(latitude)}`))
    .map((positions) => `S_INTERSECTS(${layer.geometryName},POLYGON((${positions})))`)
    .join(" OR ");
  const others = valuesOf(filter, "filter").filter((expression) => !readArea(expression));
  return withValues(filter, "filter", [...others, area]);
}
