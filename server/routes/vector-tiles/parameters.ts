// Reads the parameters of facets and vector tiles.
import { badParameter, singleValue } from "../../../core/filter/refusal.js";
import type { Field, Layer } from "../../catalogue/layers/layer.js";
import { HttpProblem } from "../../http/problem.js";
import { parseFilter } from "../../query/filter/parameters.js";
import type { TileQuery } from "../../query/rows/row-source.js";
import { MAX_ZOOM, type TileAddress } from "../../query/rows/space.js";
import { foldText } from "../../query/sql/folding.js";
import { noSuchField } from "../../query/terms/queryables.js";
import type { FacetsQuery } from "../facets/facets.js";
import { CLUSTER_PROPERTIES } from "./point-tile.js";

const DEFAULT_LISTED_VALUES = 50;
const MAX_LISTED_VALUES = 1000;
/** A single feature that carried one of these would be taken for a cluster, or for another feature. */
const RESERVED_IN_TILES = ["point_count", "feature_id"];

export interface TileRequest extends Omit<TileQuery, "tallied"> {
  clusterField?: Field;
}

function namedField(layer: Layer, parameter: string, name: string): Field {
  const field = layer.fields.find((candidate) => candidate.name === name);
  if (field) return field;
  throw badParameter(parameter, noSuchField(layer, name));
}

/** A field whose name has a comma is given in a `properties` of its own. */
function parseProperties(layer: Layer, query: URLSearchParams): Field[] | undefined {
  if (!query.has("properties")) return undefined;
  const isName = (text: string): boolean => layer.fields.some((field) => field.name === text);
  const names = query.getAll("properties").flatMap((text) => (isName(text) ? [text] : text.split(",")));
  return [...new Set(names)].filter(Boolean).map((name) => namedField(layer, "properties", name));
}

function parseLimit(query: URLSearchParams): number {
  const text = singleValue(query, "limit");
  if (text === undefined) return DEFAULT_LISTED_VALUES;
  if (/^\d+$/.test(text)) return Math.min(Number(text), MAX_LISTED_VALUES);
  throw badParameter("limit", `give a whole number from 0 to ${MAX_LISTED_VALUES}.`);
}

export function parseFacetsQuery(layer: Layer, query: URLSearchParams): FacetsQuery {
  const terms = parseFilter(layer, query, ["properties", "limit", "facet-search"]);
  const words = new Set(foldText(singleValue(query, "facet-search") ?? "").match(/\S+/g));
  return { terms, fields: parseProperties(layer, query), limit: parseLimit(query), words: [...words] };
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
