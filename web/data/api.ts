// The URLs and responses of the feature API. URLs are relative, so that the page works under a path prefix.

import type { Geometry } from "geojson";
import type { SiteLayer } from "../../core/api/site.js";
import { readable } from "../../core/filter/query-string.js";

export interface Item {
  type: "Feature";
  id?: string | number;
  geometry: Geometry | null;
  properties: Record<string, unknown>;
  /** In metres, where the request had `near`. */
  distance?: number;
  /** Ends in the id. */
  slug?: string;
  /** The hash that names the uploaded photo. */
  photo?: string;
}

export interface Items {
  features: Item[];
  numberMatched: number;
}

/** `filter` is a query string. A parameter that is undefined is left out. */
export function layerUrl(
  layer: SiteLayer,
  path: string,
  filter = "",
  parameters: Record<string, string | number | undefined> = {},
): string {
  const query = new URLSearchParams(filter);
  for (const [name, value] of Object.entries(parameters)) {
    if (value !== undefined) query.set(name, String(value));
  }
  return `api/collections/${encodeURIComponent(layer.id)}${path}${query.size > 0 ? "?" : ""}${readable(query)}`;
}

export function itemUrl(layer: SiteLayer, id: string): string {
  return layerUrl(layer, `/items/${encodeURIComponent(id)}`);
}

/** A path on this site as a full URL. `new URL` would escape the braces of a tile template. */
export function absoluteTemplate(template: string): string {
  return /^https?:/i.test(template) ? template : new URL(".", location.href).href + template;
}
