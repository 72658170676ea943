import { FIELD_PREFIX } from "../../../../core/filter/parameter-names.js";
import type { Layer } from "../../../catalogue/layers/layer.js";

export const MEDIA = {
  json: "application/json",
  geojson: "application/geo+json",
  schema: "application/schema+json",
  openapi: "application/vnd.oai.openapi+json;version=3.0",
  html: "text/html",
  csv: "text/csv",
};

/** The map page takes these for itself, though the API leaves them to fields. */
const MAP_PARAMETERS = ["layer", "renderer", "embed"];

export interface Link {
  rel: string;
  type: string;
  title: string;
  href: string;
}

export function collectionUrl(base: string, layer: Layer): string {
  return `${base}/api/collections/${encodeURIComponent(layer.id)}`;
}

export function featureUrl(base: string, layer: Layer, id: string): string {
  return `${collectionUrl(base, layer)}/items/${encodeURIComponent(id)}`;
}

export function mapUrl(base: string, layer: Layer, filter: [string, string][] = []): string {
  const query = new URLSearchParams({ layer: layer.id });
  for (const [name, value] of filter)
    query.append(MAP_PARAMETERS.includes(name) ? FIELD_PREFIX + name : name, value);
  return `${base}/?${query}`;
}

/** The URL with a query in which some parameters are changed, or taken out where they are undefined. */
export function withQuery(
  url: string,
  query: URLSearchParams,
  changes: Record<string, string | undefined> = {},
): string {
  const changed = new URLSearchParams(query);
  for (const [name, value] of Object.entries(changes)) {
    if (value === undefined) changed.delete(name);
    else changed.set(name, value);
  }
  return changed.size === 0 ? url : `${url}?${changed}`;
}

/** A JSON document's links to itself and to its HTML form. */
export function selfLinks(url: string, type: string, query = new URLSearchParams()): Link[] {
  const limit = query.get("limit")?.replace("all", "") || undefined;
  return [
    { rel: "self", type, title: "This document", href: withQuery(url, query) },
    {
      rel: "alternate",
      type: MEDIA.html,
      title: "As a web page",
      href: withQuery(url, query, { limit, f: "html" }),
    },
  ];
}
