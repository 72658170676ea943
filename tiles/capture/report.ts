// What `mapsift info` says of a service. Its JSON is a public format: add to it, but rename nothing.

import type { Bounds } from "../../core/geo/extent.js";
import { withoutSecrets } from "../../core/io/url.js";
import { plainLine, truncate } from "../../core/text/quoting.js";
import { type Capabilities, type Dimension, lineage, type WmsLayer } from "./capabilities.js";
import type { GdalDescription } from "./gdal-description.js";
import type { ServiceDocument } from "./open.js";

const MAX_CODES_SHOWN = 24;
const MAX_SHOWN_VALUES_LENGTH = 100;

export interface ServiceReport {
  json: object;
  text: string;
}

interface LayerReport {
  name?: string;
  title: string;
  crs: string[];
  lonLatBounds?: Bounds;
  /** x first. */
  boundingBoxes: Record<string, Bounds>;
  styles: string[];
  dimensions: Dimension[];
}

function line(depth: number, label: string, value: string | number | undefined): string[] {
  return value ? [`${"  ".repeat(depth)}${`${label}:`.padEnd(11)} ${plainLine(String(value))}`] : [];
}

function shortList(codes: string[]): string {
  const more = codes.length - MAX_CODES_SHOWN;
  return codes.slice(0, MAX_CODES_SHOWN).join(" ") + (more > 0 ? ` and ${more} more (see --json)` : "");
}

/** With everything that it inherits, except the CRSs of the layers in `shared`. */
function reportLayer(layer: WmsLayer, shared: ReadonlySet<WmsLayer>): LayerReport {
  const family = lineage(layer);
  const rootFirst = family.toReversed();
  const dimensions = new Map(rootFirst.flatMap((each) => each.dimensions).map((each) => [each.name, each]));
  return {
    name: layer.name,
    title: layer.title,
    crs: [...new Set(family.filter((each) => !shared.has(each)).flatMap((each) => each.crsCodes))],
    lonLatBounds: family.find((each) => each.lonLatBounds)?.lonLatBounds,
    boundingBoxes: Object.fromEntries(rootFirst.flatMap((each) => [...each.boxes])),
    styles: [...new Set(family.flatMap((each) => each.styles))],
    dimensions: [...dimensions.values()],
  };
}

function layerLines(layer: LayerReport): string[] {
  return [
    `  ${plainLine(`${layer.name} (${layer.title})`)}`,
    ...line(2, "CRSs", shortList(layer.crs)),
    ...line(2, "Lon/lat", layer.lonLatBounds?.join(",")),
    ...Object.entries(layer.boundingBoxes).flatMap(([code, box]) =>
      line(2, "Extent", `${box.join(",")} in ${code}`),
    ),
    ...line(2, "Styles", layer.styles.join(", ")),
    ...layer.dimensions.flatMap(({ name, values, default: fallback }) => {
      const note = fallback ? ` (default ${fallback})` : "";
      return line(2, plainLine(name), truncate(values, MAX_SHOWN_VALUES_LENGTH) + note);
    }),
  ];
}

function reportWms({ layers: tree, getMapUrl: _address, ...service }: Capabilities): ServiceReport {
  // GeoServer gives its root thousands of CRSs. Repeating them for each of thousands of layers helps nobody.
  const roots = tree.filter((layer) => !layer.parent);
  const crs = roots.length === 1 ? [...new Set(roots[0].crsCodes)] : [];
  const shared = new Set(crs.length > MAX_CODES_SHOWN ? roots : []);
  const layers = tree.filter((layer) => layer.name).map((layer) => reportLayer(layer, shared));
  const { maxWidth, maxHeight } = service;
  const sizeLimit = `${maxWidth ?? "any"} x ${maxHeight ?? "any"} pixels`;
  const lines = [
    ...line(0, "Service", `WMS ${service.version}`),
    ...line(0, "Title", service.title),
    ...line(0, "Formats", service.formats.join(", ")),
    ...line(0, "Size limit", maxWidth || maxHeight ? sizeLimit : "not stated"),
    ...line(0, "At once", service.layerLimit && `${service.layerLimit} layers`),
    ...line(0, "CRSs", shortList(crs)),
    `Layers (${layers.length}), with boxes as minx,miny,maxx,maxy:`,
    ...layers.flatMap(layerLines),
  ];
  return { json: { service: "WMS", ...service, crs, layers }, text: lines.join("\n") };
}

function reportDescription(description: GdalDescription): ServiceReport {
  const { kind: service, crsCode: crs } = description;
  const { version, layers, format, bounds, size, blockSize, warnings } = description;
  const url = withoutSecrets(new URL(description.serverUrl));
  const lines = [
    ...line(0, "Service", `${service} ${version}, described by a GDAL_WMS file`),
    ...line(0, "URL", url),
    ...line(0, "Layers", layers.join(", ")),
    ...line(0, "Format", format),
    ...line(0, "CRS", crs),
    ...line(0, "Extent", bounds.join(",")),
    ...line(0, "Size", size && `${size.join(" x ")} pixels`),
    ...line(0, "Requests", `${blockSize.join(" x ")} pixels`),
  ];
  const json = { service, version, url, layers, format, crs, bounds, size, blockSize, warnings };
  return { json, text: lines.join("\n") };
}

export function reportService(document: ServiceDocument): ServiceReport {
  if (document.kind === "wms") return reportWms(document.capabilities);
  if (document.kind === "gdal") return reportDescription(document.description);
  const { title, layers } = document;
  const advice = "To capture it, describe its tiles in a GDAL_WMS file as a TMS service.";
  const lines = [
    ...line(0, "Service", `WMTS, not WMS. ${advice}`),
    ...line(0, "Title", title),
    `Layers (${layers.length}):`,
    ...layers.map((layer) => `  ${plainLine(`${layer.name} (${layer.title})`)}`),
  ];
  return { json: { service: "WMTS", title, layers }, text: lines.join("\n") };
}
