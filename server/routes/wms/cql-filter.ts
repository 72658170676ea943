// CQL_FILTER: CQL2 text, one filter for each layer, that also takes the commonest forms of GeoServer's ECQL.

import { transformBounds, WGS84 } from "../../../core/crs/index.js";
import { ParameterError } from "../../../core/errors.js";
import type { Bounds } from "../../../core/geo/extent.js";
import { quote } from "../../../core/text/quoting.js";
import type { Layer } from "../../catalogue/layers/layer.js";
import { OgcException, type OgcParameters } from "../../http/ogc.js";
import { parseFilter } from "../../query/filter/parameters.js";
import { quotedGeometryName } from "../../query/terms/queryables.js";
import type { Term } from "../../query/terms/term.js";
import type { WmsLayer } from "./layers.js";
import { parseCrsCode } from "./parameters.js";

const MAX_PROJECTED_BOXES = 16;
/** A literal with a doubled quote in it matches as two literals in a row, which is enough to skip it. */
const QUOTED = `'[^']*'|"[^"]*"`;
const NAME = String.raw`(?:[\p{L}_][\p{L}\d_]*|"[^"]*")`;
const NUMBER = String.raw`[-+]?[\d.]+(?:e[-+]?\d+)?`;
const TOKEN = new RegExp(`${QUOTED}|[^;'"]+|.`, "gs");
const ECQL_SYNTAX = new RegExp(
  [
    String.raw`\bBBOX\s*\(\s*${NAME}(?<numbers>(?:\s*,\s*${NUMBER}){4})\s*(?:,\s*'(?<crs>[^']*)'\s*)?\)`,
    String.raw`\b(?<predicate>INTERSECTS|DISJOINT|CONTAINS|WITHIN|TOUCHES|CROSSES|OVERLAPS|EQUALS)\s*\((?<theGeom>\s*the_geom\b)?`,
    String.raw`(?<![\p{L}\d_])(?<field>${NAME})\s+(?<not>NOT\s+)?ILIKE\s*(?<pattern>(?:'[^']*')+)`,
    QUOTED,
  ].join("|"),
  "giu",
);

function invalidFilter(message: string): OgcException {
  return new OgcException("InvalidParameterValue", "CQL_FILTER", `CQL_FILTER: ${message}`);
}

function splitFilters(text: string): string[] {
  const filters = [""];
  for (const [token] of text.matchAll(TOKEN)) {
    if (token === ";") filters.push("");
    else filters[filters.length - 1] += token;
  }
  return filters;
}

function boxInDegrees(numbers: string, code: string | undefined): Bounds {
  const box = numbers.split(",").slice(1).map(Number) as Bounds;
  if (code === undefined) return box;
  const bounds = transformBounds(box, parseCrsCode(code, "CQL_FILTER"), WGS84);
  if (!bounds) throw invalidFilter("the BBOX lies off the Earth.");
  return bounds;
}

function toCql2(layer: Layer, filter: string): string {
  if (/^INCLUDE$/i.test(filter.trim())) return "";
  if (/^EXCLUDE$/i.test(filter.trim())) return "false";
  const geometry = quotedGeometryName(layer);
  let boxCount = 0;
  return filter.replace(ECQL_SYNTAX, (found, ...captures) => {
    const groups: Record<string, string | undefined> = captures.at(-1);
    const { numbers, crs, predicate, theGeom, field, not = "", pattern } = groups;
    if (crs !== undefined && ++boxCount > MAX_PROJECTED_BOXES) {
      throw invalidFilter(`use at most ${MAX_PROJECTED_BOXES} boxes that name a CRS.`);
    }
    if (numbers) return `S_INTERSECTS(${geometry}, BBOX(${boxInDegrees(numbers, crs).join(",")}))`;
    if (predicate) return `S_${predicate}(${theGeom ? geometry : ""}`;
    return field ? `CASEI(${field}) ${not}LIKE CASEI(${pattern})` : found;
  });
}

function parseTerms(layer: Layer, filter: string): Term[] {
  try {
    return parseFilter(layer, new URLSearchParams({ filter: toCql2(layer, filter) }));
  } catch (error) {
    if (!(error instanceof ParameterError)) throw error;
    throw invalidFilter(`for the layer ${quote(layer.id)}, ${error.detail}`);
  }
}

/**
 * The filter of each of `layers`. One filter holds for every vector layer. Several belong, in order, to the
 * layers of LAYERS, or to those of CQL_LAYERS where a client asks for only some of them.
 */
export function parseCqlFilter(parameters: OgcParameters, layers: readonly WmsLayer[]): Term[][] {
  const filters = splitFilters(parameters.get("CQL_FILTER") ?? "");
  const filteredLayers = (parameters.get("CQL_LAYERS") ?? parameters.get("LAYERS"))?.split(",") ?? [];
  if (filters.length > 1 && filters.length !== filteredLayers.length) {
    throw invalidFilter(
      `there are ${filters.length} filters for ${filteredLayers.length} layers. Give one for each, with INCLUDE for no filter.`,
    );
  }
  return layers.map((each, index) => {
    if (each.kind !== "features") return [];
    const position = filteredLayers[index] === each.name ? index : filteredLayers.indexOf(each.name);
    return parseTerms(each.layer, filters.length === 1 ? filters[0] : (filters[position] ?? ""));
  });
}
