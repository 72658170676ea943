// Describes a layer's vector tiles in TileJSON 3.0.0.
import { markup } from "../../../core/text/markup.js";
import type { Field, Layer } from "../../catalogue/layers/layer.js";
import { latitudeAt, MAX_ZOOM, TILE_PIXELS } from "../../query/rows/space.js";

const CLUSTER_FIELDS = {
  point_count: "Number",
  point_count_abbreviated: "String",
  radius: "Number",
  expansion_zoom: "Number",
  bbox: "String",
};

function typeName({ type }: Field): string {
  if (type === "integer" || type === "decimal") return "Number";
  return type === "boolean" ? "Boolean" : "String";
}

/** `search` is the query string that each tile's URL repeats. */
export function tileJson(layer: Layer, fields: readonly Field[], baseUrl: string, search: string): object {
  const template = `${baseUrl}/api/collections/${encodeURIComponent(layer.id)}/tiles/{z}/{x}/{y}.mvt`;
  const zooms = { minzoom: 0, maxzoom: MAX_ZOOM };
  const fieldTypes = {
    ...(layer.geometry.kind === "point" && CLUSTER_FIELDS),
    ...Object.fromEntries(fields.map((field) => [field.name, typeName(field)])),
  };
  const edge = latitudeAt(Number.EPSILON);
  const limits = [180, edge, 180, edge];
  return {
    tilejson: "3.0.0",
    name: layer.title,
    description: layer.description,
    // Clients show this as HTML.
    attribution: layer.attribution && String(markup`${layer.attribution}`),
    scheme: "xyz",
    tiles: [search ? `${template}?${search}` : template],
    tileSize: TILE_PIXELS,
    ...zooms,
    bounds: layer.extent?.map((degrees, side) => Math.max(-limits[side], Math.min(limits[side], degrees))),
    vector_layers: [{ id: layer.id, description: layer.description, ...zooms, fields: fieldTypes }],
  };
}
