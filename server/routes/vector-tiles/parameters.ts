import { singleValue } from "../../../core/filter/single-parameters.js";
import type { Field, Layer } from "../../catalogue/layers/layer.js";
import { HttpProblem } from "../../http/problem.js";
import { parseFilter } from "../../query/filter/parameters.js";
import type { TileQuery } from "../../query/rows/row-source.js";
import { MAX_ZOOM, type TileAddress } from "../../query/rows/space.js";
import { namedField, parseProperties } from "../facets/parameters.js";
import { CLUSTER_PROPERTIES } from "./point-tile.js";

/** A single feature that carried one of these would be taken for a cluster, or for another feature. */
const RESERVED_IN_TILES = ["point_count", "feature_id"];

export interface TileRequest extends Omit<TileQuery, "tallied"> {
  clusterField?: Field;
}

export function parseTileRequest(layer: Layer, query: URLSearchParams): TileRequest {
  const terms = parseFilter(layer, query, ["properties", "cluster-property"]);
  const usual = layer.fields.filter(
    ({ name }) => name === layer.titleField || name === layer.settings.colorBy,
  );
  const fields = (parseProperties(layer, query) ?? usual).filter(
    ({ name }) => !RESERVED_IN_TILES.includes(name),
  );
  const name = singleValue(query, "cluster-property");
  const field = name === undefined ? undefined : namedField(layer, "cluster-property", name);
  const isCarried = layer.geometry.kind === "point" && !CLUSTER_PROPERTIES.includes(name ?? "");
  return { terms, fields, clusterField: isCarried ? field : undefined };
}

export function parseTileAddress(path: Record<keyof TileAddress, string>): TileAddress {
  const [z, x, y] = [path.z, path.x, path.y].map((text) => (/^\d+$/.test(text) ? Number(text) : Number.NaN));
  if (z <= MAX_ZOOM && Math.max(x, y) < 2 ** z) return { z, x, y };
  throw new HttpProblem(
    404,
    `There is no such tile. Zooms run from 0 to ${MAX_ZOOM}, and x and y from 0 to 2^zoom - 1.`,
  );
}
