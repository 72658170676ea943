import { ParameterError } from "../../../core/errors.js";
import { singleValue } from "../../../core/filter/single-parameters.js";
import type { TileAddress } from "../../../core/geo/tile-address.js";
import { styledFields } from "../../../core/style/rules.js";
import type { Field, Layer } from "../../catalogue/layers/layer.js";
import { HttpProblem } from "../../http/problem.js";
import { parseProperties } from "../../query/filter/field-lists.js";
import { parseFilter } from "../../query/filter/parameters.js";
import type { TileQuery } from "../../query/rows/row-source.js";
import { MAX_ZOOM } from "../../query/rows/space.js";
import { noSuchField } from "../../query/terms/queryables.js";
import { CLUSTER_FIELDS } from "./values.js";

/** A feature that carried one of these would be mistaken for a cluster, or for another feature. */
const RESERVED_IN_TILES = ["point_count", "feature_id"];

interface TileRequest extends Omit<TileQuery, "clusterBy"> {
  clusterField?: Field;
}

export function parseTileRequest(layer: Layer, query: URLSearchParams): TileRequest {
  const terms = parseFilter(layer, query, ["properties", "cluster-property"]);
  const styled = styledFields(layer).map(({ field }) => field);
  const defaults = layer.fields.filter((field) => field.name === layer.titleField || styled.includes(field));
  const requested = parseProperties(layer, query) ?? defaults;
  const fields = requested.filter(({ name }) => !RESERVED_IN_TILES.includes(name));
  const name = singleValue(query, "cluster-property");
  const field = layer.fields.find((candidate) => candidate.name === name);
  if (name !== undefined && !field) throw new ParameterError("cluster-property", noSuchField(layer, name));
  const isCarried = layer.geometry.kind === "point" && !Object.hasOwn(CLUSTER_FIELDS, name ?? "");
  return { terms, fields, clusterField: isCarried ? field : undefined };
}

export function parseTileAddress(path: Record<keyof TileAddress, string>): TileAddress {
  const [z, x, y] = [path.z, path.x, path.y].map((text) => (/^\d+$/.test(text) ? Number(text) : Number.NaN));
  if (z <= MAX_ZOOM && Math.max(x, y) < 2 ** z) return { z, x, y };
  const ranges = `Zooms run from 0 to ${MAX_ZOOM}, and x and y from 0 to 2^zoom - 1.`;
  throw new HttpProblem(404, `There is no such tile. ${ranges}`);
}
