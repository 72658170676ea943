// GetMap takes any EPSG code, but clients offer only those that the capabilities list.
import { projectedCodesMeeting } from "../../../core/crs/index.js";
import type { LonLatBounds } from "../../../core/geo/extent.js";
import type { WmsLayer } from "./layers.js";

const WIDELY_USED = [
  3857, 4326, 3395, 4258, 4269, 4283, 7844, 4674, 4490, 4612, 6668, 4167, 4617, 3035, 900913,
];

/** The usual ones, the layers' own, and every projection that is meant for some part of `extent`. */
export function advertisedCrsCodes(layers: readonly WmsLayer[], extent: LonLatBounds): string[] {
  const own = layers.flatMap((each) => (each.kind === "tiles" && each.published.tiles.grid.crs.epsg) || []);
  const codes = new Set([...WIDELY_USED, ...own, ...projectedCodesMeeting(extent)]);
  return ["CRS:84", ...[...codes].map((code) => `EPSG:${code}`)];
}
