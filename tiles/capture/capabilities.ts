// Reads the capabilities of WMS 1.1.0, 1.1.1 and 1.3.0. Real documents are often invalid, so nothing is required.

import { type Crs, parseCrs } from "../../core/crs/index.js";
import { InputError } from "../../core/errors.js";
import { type Bounds, swapAxes } from "../../core/geo/extent.js";
import { childAt, childrenNamed, type XmlElement } from "../../core/io/xml.js";

export interface Dimension {
  name: string;
  values: string;
  default?: string;
}

/** Holds what the layer itself declares. `lineage` leads to what it inherits. */
export interface WmsLayer {
  parent?: WmsLayer;
  /** A layer with no name is only a heading. */
  name?: string;
  title: string;
  crsCodes: string[];
  lonLatBounds?: Bounds;
  /** By CRS code, x first. */
  boxes: Map<string, Bounds>;
  styles: string[];
  dimensions: Dimension[];
}

export interface Capabilities {
  version: string;
  title: string;
  formats: string[];
  getMapUrl?: string;
  maxWidth?: number;
  maxHeight?: number;
  layerLimit?: number;
  /** Each follows its parent. */
  layers: WmsLayer[];
}

/** Servers list codes, such as AUTO:42001, that name no single CRS. */
export function knownCrs(code: string): Crs | undefined {
  try {
    return parseCrs(code);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

export function followsAxisOrder(version: string): boolean {
  return Number.parseFloat(version) >= 1.3;
}

/** The layer, then its ancestors. */
export function lineage(layer: WmsLayer): WmsLayer[] {
  return layer.parent ? [layer, ...lineage(layer.parent)] : [layer];
}

export function crsCodesOf(layer: WmsLayer): string[] {
  return [...new Set(lineage(layer).flatMap((each) => each.crsCodes))];
}

function readBounds(texts: (string | undefined)[]): Bounds | undefined {
  const numbers = texts.map((text) => Number.parseFloat(text?.replace(",", ".") ?? ""));
  return numbers.every(Number.isFinite) ? (numbers as Bounds) : undefined;
}

function readBox(element: XmlElement | undefined): Bounds | undefined {
  return readBounds(["minx", "miny", "maxx", "maxy"].map((name) => element?.attributes[name]));
}

function readLonLatBounds(layer: XmlElement): Bounds | undefined {
  const edges = ["westBoundLongitude", "southBoundLatitude", "eastBoundLongitude", "northBoundLatitude"];
  const texts = edges.map((edge) => childAt(layer, "EX_GeographicBoundingBox", edge)?.text);
  return readBounds(texts) ?? readBox(childAt(layer, "LatLonBoundingBox"));
}

function readBoxes(layer: XmlElement, version: string): Map<string, Bounds> {
  const boxes = new Map<string, Bounds>();
  for (const element of childrenNamed(layer, "BoundingBox")) {
    const code = (element.attributes.CRS ?? element.attributes.SRS)?.trim().toUpperCase();
    const box = readBox(element);
    if (!code || !box) continue;
    boxes.set(code, followsAxisOrder(version) && knownCrs(code)?.northFirst ? swapAxes(box) : box);
  }
  return boxes;
}

/** Before 1.3.0, a dimension's values are in an Extent element. */
function readDimensions(layer: XmlElement): Dimension[] {
  return [...childrenNamed(layer, "Dimension"), ...childrenNamed(layer, "Extent")]
    .filter((element) => element.text !== "")
    .map(({ attributes, text }) => ({
      name: attributes.name?.toLowerCase() ?? "",
      values: text.replace(/\s+/g, ""),
      default: attributes.default,
    }));
}

function* readLayers(
  container: XmlElement | undefined,
  version: string,
  parent?: WmsLayer,
): Generator<WmsLayer> {
  for (const element of childrenNamed(container, "Layer")) {
    // In 1.1.0 one element holds all of the codes, with spaces between them.
    const codes = [...childrenNamed(element, "CRS"), ...childrenNamed(element, "SRS")];
    const layer: WmsLayer = {
      parent,
      name: childAt(element, "Name")?.text || undefined,
      title: childAt(element, "Title")?.text ?? "",
      crsCodes: codes.flatMap((code) => code.text.toUpperCase().match(/\S+/g) ?? []),
      lonLatBounds: readLonLatBounds(element),
      boxes: readBoxes(element, version),
      styles: childrenNamed(element, "Style").flatMap((style) => childAt(style, "Name")?.text || []),
      dimensions: readDimensions(element),
    };
    yield layer;
    yield* readLayers(element, version, layer);
  }
}

export function isWmsCapabilities(root: XmlElement): boolean {
  return /^(WMS|WMT_MS)_Capabilities$/i.test(root.name);
}

export function readCapabilities(root: XmlElement): Capabilities {
  const version = root.attributes.version?.trim() || (/^WMT/i.test(root.name) ? "1.1.1" : "1.3.0");
  const getMap = childAt(root, "Capability", "Request", "GetMap");
  const limit = (name: string): number | undefined => {
    const value = Number.parseInt(childAt(root, "Service", name)?.text ?? "", 10);
    return value > 0 ? value : undefined;
  };
  return {
    version,
    title: childAt(root, "Service", "Title")?.text ?? "",
    formats: childrenNamed(getMap, "Format").map((format) => format.text),
    getMapUrl: childAt(getMap, "DCPType", "HTTP", "Get", "OnlineResource")?.attributes.href?.trim(),
    maxWidth: limit("MaxWidth"),
    maxHeight: limit("MaxHeight"),
    layerLimit: limit("LayerLimit"),
    layers: [...readLayers(childAt(root, "Capability"), version)],
  };
}
