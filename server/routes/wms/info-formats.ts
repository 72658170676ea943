// The formats of GetFeatureInfo.
import type { Geometry, Position } from "geojson";
import { membersOf } from "../../../core/geo/positions.js";
import { type Markup, markup } from "../../../core/text/markup.js";
import { plainLine, quote } from "../../../core/text/quoting.js";
import { OgcException, XML_DECLARATION } from "../../http/ogc.js";

export interface Hit {
  id?: string;
  /** A GeoJSON Feature in longitude and latitude. */
  json: string;
  values: { name: string; label: string; text: string | null }[];
}

export interface LayerHits {
  name: string;
  title: string;
  hits: Hit[];
}

type Writer = (results: LayerHits[]) => string;

const NOTHING = "Nothing is here.";
const NOT_XML_NAME_CHARACTER =
  /[^\w.\-\u00C0-\u00D6\u00D8-\u00F6\u00F8-\u02FF\u0370-\u037D\u037F-\u1FFF\u3001-\uD7FF]/g;
const STYLE = markup`body{font:14px system-ui,sans-serif;margin:8px}table{border-collapse:collapse;margin-bottom:12px}
caption{font-weight:600;text-align:left}th,td{border-top:1px solid #ddd;padding:3px 12px 3px 0;text-align:left}
th{color:#555;font-weight:400}`;

function writeJson(results: LayerHits[]): string {
  const features = results.flatMap(({ hits }) => hits.map((hit) => hit.json));
  return `{"type":"FeatureCollection","features":[${features.join(",")}]}\n`;
}

function writeText(results: LayerHits[]): string {
  const blocks = results.flatMap(({ name, hits }) =>
    hits.map(({ id, values }) => {
      const heading = id === undefined ? `Layer ${name}` : `Layer ${name}, feature ${id}`;
      const lines = values.map((value) => `  ${plainLine(value.name)} = ${plainLine(value.text ?? "")}`);
      return [heading, ...lines].join("\n");
    }),
  );
  return `${blocks.join("\n\n") || NOTHING}\n`;
}

function writeHtml(results: LayerHits[]): string {
  const tables = results.flatMap(({ title, hits }) =>
    hits.map(({ values }) => {
      const rows = values.map(
        ({ label, text }) => markup`<tr><th scope="row">${label}</th><td>${text}</td></tr>`,
      );
      return markup`<table><caption>${title}</caption>${rows}</table>\n`;
    }),
  );
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>Feature information</title><style>${STYLE}</style></head>
<body>${tables.length > 0 ? tables : markup`<p>${NOTHING}</p>`}</body></html>
`.source;
}

/** Names of layers and fields are free text, which an element's name is not. */
function elementName(name: string): string {
  const allowed = name.replace(NOT_XML_NAME_CHARACTER, "_");
  return /^[\d.-]|^$/.test(allowed) ? `_${allowed}` : allowed;
}

/** GML 2, in which EPSG:4326 in this spelling has longitude first. */
function geometryGml(geometry: Geometry): Markup {
  const line = (positions: Position[]): Markup =>
    markup`<gml:coordinates>${positions.map(([x, y]) => `${x},${y}`).join(" ")}</gml:coordinates>`;
  const element = (name: string, content: Markup | Markup[]): Markup =>
    markup`<gml:${name} srsName="http://www.opengis.net/gml/srs/epsg.xml#4326">${content}</gml:${name}>`;
  if (geometry.type === "Point") return element("Point", line([geometry.coordinates]));
  if (geometry.type === "LineString") return element("LineString", line(geometry.coordinates));
  if (geometry.type === "Polygon") {
    const rings = geometry.coordinates.map((ring, index) => {
      const side = index === 0 ? "outerBoundaryIs" : "innerBoundaryIs";
      return markup`<gml:${side}><gml:LinearRing>${line(ring)}</gml:LinearRing></gml:${side}>`;
    });
    return element("Polygon", rings);
  }
  const type = geometry.type === "GeometryCollection" ? "Geometry" : geometry.type.slice("Multi".length);
  const member = `${type[0].toLowerCase()}${type.slice(1)}Member`;
  const members = membersOf(geometry).map(
    (part) => markup`<gml:${member}>${geometryGml(part)}</gml:${member}>`,
  );
  return element(`Multi${type}`, members);
}

function featureGml(layerName: string, { id, json, values }: Hit): Markup {
  const type = elementName(layerName);
  const { geometry }: { geometry: Geometry | null } = JSON.parse(json);
  const properties = values.map(({ name, text }) => {
    const tag = elementName(name);
    return text !== null && markup`<mapsift:${tag}>${text}</mapsift:${tag}>`;
  });
  const fid = id !== undefined && markup` fid="${elementName(`${layerName}.${id}`)}"`;
  const shape = geometry && markup`<gml:geometryProperty>${geometryGml(geometry)}</gml:geometryProperty>`;
  return markup`<gml:featureMember><mapsift:${type}${fid}>${shape}${properties}</mapsift:${type}></gml:featureMember>\n`;
}

function writeGml(results: LayerHits[]): string {
  return markup`${XML_DECLARATION}
<wfs:FeatureCollection xmlns:wfs="http://www.opengis.net/wfs" xmlns:gml="http://www.opengis.net/gml" xmlns:mapsift="urn:mapsift">
<gml:boundedBy><gml:null>unknown</gml:null></gml:boundedBy>
${results.map(({ name, hits }) => hits.map((hit) => featureGml(name, hit)))}</wfs:FeatureCollection>
`.source;
}

const WRITERS = new Map<string, Writer>([
  ["text/plain", writeText],
  ["text/html", writeHtml],
  ["application/json", writeJson],
  ["application/geo+json", writeJson],
  ["application/vnd.ogc.gml", writeGml],
  ["text/xml", writeGml],
]);

export const INFO_FORMATS: readonly string[] = [...WRITERS.keys()];

export function parseInfoFormat(text = "text/plain"): { contentType: string; write: Writer } {
  // An unescaped + arrives as a space.
  const type = text.split(";")[0].trim().toLowerCase().replace(" ", "+");
  const write = WRITERS.get(type);
  if (write) return { contentType: type.includes("json") ? type : `${type}; charset=utf-8`, write };
  const message = `INFO_FORMAT must be one of ${INFO_FORMATS.join(", ")}, not ${quote(text)}.`;
  throw new OgcException("InvalidFormat", "INFO_FORMAT", message);
}
