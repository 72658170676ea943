// Where the features that match a filter lie.

import type { SiteLayer } from "../../core/api/site.js";
import type { LonLatBounds } from "../../core/geo/extent.js";
import { boundsOfGeometry } from "../../core/geo/positions.js";
import { type Items, layerUrl } from "../data/api.js";
import { fetchJson } from "../data/request.js";

const MAX_POINTS = 2000;
const MAX_SHAPES = 50;

/** Falls back on the whole layer's extent if there are none, too many to fetch, or the request fails. */
export async function boundsOfMatches(layer: SiteLayer, filter: string): Promise<LonLatBounds | undefined> {
  if (filter === "") return layer.extent;
  const limit = layer.kind === "point" ? MAX_POINTS : MAX_SHAPES;
  try {
    const { numberMatched } = await fetchJson<Items>(layerUrl(layer, "/items", filter, { limit: 0 }));
    if (numberMatched === 0 || numberMatched > limit) return layer.extent;
    const { features } = await fetchJson<Items>(layerUrl(layer, "/items", filter, { limit, properties: "" }));
    const geometries = features.flatMap(({ geometry }) => geometry ?? []);
    return boundsOfGeometry({ type: "GeometryCollection", geometries }) ?? layer.extent;
  } catch {
    return layer.extent;
  }
}
