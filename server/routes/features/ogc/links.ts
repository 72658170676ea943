import { FIELD_PREFIX, isReservedByPage } from "../../../../core/filter/parameter-names.js";
import type { Layer } from "../../../catalogue/layers/layer.js";

export const MEDIA = {
  json: "application/json",
  geojson: "application/geo+json",
  schema: "application/schema+json",
  openapi: "application/vnd.oai.openapi+json;version=3.0",
  html: "text/html",
  csv: "text/csv",
};

export interface Link {
  rel: string;
  type: string;
  title: string;
  href: string;
}

export function collectionUrl(base: string, layer: Pick<Layer, "id">): string {
  return `${base}/api/collections/${encodeURIComponent(layer.id)}`;
}

export function itemsUrl(base: string, layer: Layer): string {
  return `${collectionUrl(base, layer)}/items`;
}

export function featureUrl(base: string, layer: Layer, id: string): string {
  return `${itemsUrl(base, layer)}/${encodeURIComponent(id)}`;
}

/** The map page, showing a layer under a filter in the API's parameters. */
export function mapUrl(base: string, layer: Pick<Layer, "id">, filter: [string, string][] = []): string {
  const query = new URLSearchParams({ layer: layer.id });
  for (const [name, value] of filter)
    query.append(isReservedByPage(name) ? FIELD_PREFIX + name : name, value);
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
  const pageUrl = withQuery(url, query, { limit, f: "html" });
  return [
    { rel: "self", type, title: "This document", href: withQuery(url, query) },
    { rel: "alternate", type: MEDIA.html, title: "As a web page", href: pageUrl },
  ];
}
