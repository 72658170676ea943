// A WMS that is known by its URL, and so by its capabilities.

import { type Crs, describeCrs, isSameCrs, WGS84, worldWidth } from "../../core/crs/index.js";
import { InputError, UsageError } from "../../core/errors.js";
import { type Bounds, intersectBounds, unionBounds } from "../../core/geo/extent.js";
import { unwrapBounds } from "../../core/geo/longitude.js";
import type { HttpClient } from "../../core/io/http.js";
import { parseHttpUrl, withoutSecrets } from "../../core/io/url.js";
import { plainLine } from "../../core/text/quoting.js";
import { boundsIn, reprojectViewport, type Viewport } from "../raster/viewport.js";
import { type Capabilities, crsCodesOf, knownCrs, lineage, type WmsLayer } from "./capabilities.js";
import { type MapOptions, planGetMap } from "./get-map.js";
import type { Service } from "./service.js";
import { parameterOf } from "./service-url.js";

const PREFERRED_FORMATS = [/^image\/png$/i, /^image\/png/i, /^image\/jpe?g/i, /^image\/(webp|tiff|gif)/i];
const WORLD_CODES = ["EPSG:4326", "CRS:84", "EPSG:3857", "EPSG:900913", "EPSG:102100"];
const MAX_NAMES_SHOWN = 12;
/** Some servers list thousands of CRSs, and trying one takes a moment. */
const MAX_CRSS_TRIED = 20;

function listNames(names: string[]): string {
  const more = names.length > MAX_NAMES_SHOWN ? ", and more that `mapsift info` lists" : "";
  return plainLine(names.slice(0, MAX_NAMES_SHOWN).join(", ")) + more;
}

function chooseLayers(capabilities: Capabilities, names: string[] | undefined): WmsLayer[] {
  const named = capabilities.layers.filter((layer) => layer.name);
  if (named.length === 0) throw new InputError("The server lists no layer that can be asked for.");
  const choices = `The server has: ${listNames(named.map((layer) => String(layer.name)))}.`;
  if (!names) {
    const parents = new Set(named.flatMap((layer) => lineage(layer).slice(1)));
    const leaves = named.filter((layer) => !parents.has(layer));
    if (leaves.length === 1) return leaves;
    throw new UsageError(`Choose layers with --layers. ${choices}`);
  }
  if (names.length > (capabilities.layerLimit ?? Infinity)) {
    throw new InputError(`The server draws at most ${capabilities.layerLimit} layers at once.`);
  }
  return names.map((name) => {
    // GeoServer also answers to a name without its workspace.
    const layer =
      named.find((each) => each.name === name) ?? named.find((each) => each.name?.endsWith(`:${name}`));
    if (!layer) throw new InputError(`There is no layer "${name}". ${choices}`);
    return layer;
  });
}

function chooseFormat(offered: string[], wanted: string | undefined): string {
  if (wanted) return wanted.includes("/") ? wanted : `image/${wanted.toLowerCase().replace("jpg", "jpeg")}`;
  const usable = PREFERRED_FORMATS.flatMap((pattern) => offered.filter((format) => pattern.test(format)));
  return usable[0] ?? "image/png";
}

/** Servers behind a proxy often advertise a host that only they can reach, so another origin is ignored. */
function chooseAddress(pasted: URL, advertised = ""): URL {
  const address = parseHttpUrl(advertised);
  const isSavedDocument = /\.xml$/i.test(pasted.pathname);
  if (!address || (address.origin !== pasted.origin && !isSavedDocument)) return pasted;
  for (const [name, value] of pasted.searchParams) address.searchParams.append(name, value);
  return address;
}

/** The nearest layer up the tree that states any extent is the one that counts. */
function extentOf(layer: WmsLayer, crs: Crs): Bounds | undefined {
  for (const { boxes, lonLatBounds } of lineage(layer)) {
    const stated = [...boxes].flatMap(([code, box]) => {
      const boxCrs = knownCrs(code);
      return boxCrs && box[0] < box[2] && box[1] < box[3] ? [{ boxCrs, box }] : [];
    });
    const exact = stated.find(({ boxCrs }) => isSameCrs(boxCrs, crs));
    if (exact) return exact.box;
    if (lonLatBounds) {
      const box = intersectBounds(unwrapBounds(lonLatBounds), [-180, -90, 540, 90]);
      if (box) return boundsIn(box, WGS84, crs);
    }
    if (stated.length > 0) return boundsIn(stated[0].box, stated[0].boxCrs, crs);
  }
  return undefined;
}

/** What all of the layers offer. A CRS with a bounding box is most likely the data's own, so those come first. */
function sharedCrsCodes(layers: WmsLayer[]): string[] {
  const offers = layers.map((layer) => new Set(crsCodesOf(layer)));
  const boxed = lineage(layers[0]).flatMap((layer) => [...layer.boxes.keys()]);
  const candidates = [...new Set([...boxed, ...WORLD_CODES, ...offers[0]])];
  return candidates.filter((code) => offers.every((offer) => offer.size === 0 || offer.has(code)));
}

function chooseCrs(viewport: Viewport, codes: string[]): { crsCode: string; viewport: Viewport } {
  const ownCode = codes.filter((code) => code === `EPSG:${viewport.crs.epsg}`);
  const choices = [...ownCode, ...codes.slice(0, MAX_CRSS_TRIED)].flatMap((crsCode) => {
    const crs = knownCrs(crsCode);
    const asked = crs && reprojectViewport(viewport, crs);
    return asked ? [{ crsCode, viewport: asked }] : [];
  });
  const choice =
    choices.find((each) => isSameCrs(each.viewport.crs, viewport.crs)) ??
    choices.find(
      (each) => each.viewport.bounds[2] <= (worldWidth(each.viewport.crs) ?? Infinity) / 2 + 1e-6,
    ) ??
    choices[0];
  if (choice) return choice;
  const offered = listNames(codes) || "none that they share";
  throw new InputError(
    `This area in ${describeCrs(viewport.crs)} cannot be asked for in any CRS of the layers: ${offered}.`,
  );
}

export function wmsService(
  url: URL,
  client: HttpClient,
  capabilities: Capabilities,
  options: MapOptions,
): Service {
  const layers = chooseLayers(capabilities, options.layers ?? parameterOf(url, "layers")?.split(","));
  const codes = sharedCrsCodes(layers);
  const pastedCrs = knownCrs(parameterOf(url, "crs") ?? parameterOf(url, "srs") ?? "");
  const pastedStyles = options.layers ? undefined : parameterOf(url, "styles")?.split(",");
  const pastedFormat = parameterOf(url, "format")?.match(/^image.*/)?.[0];
  const target = {
    address: chooseAddress(url, capabilities.getMapUrl),
    version: options.version ?? capabilities.version,
    layers: layers.map((layer) => String(layer.name)),
    styles: options.styles ?? pastedStyles ?? [],
    format: chooseFormat(capabilities.formats, options.format ?? pastedFormat),
    transparent: parameterOf(url, "transparent")?.toLowerCase() !== "false",
    maxWidth: capabilities.maxWidth,
    maxHeight: capabilities.maxHeight,
  };
  return {
    name: withoutSecrets(url),
    client,
    crs: pastedCrs ?? codes.slice(0, MAX_CRSS_TRIED).map(knownCrs).find(Boolean) ?? WGS84,
    crsWasChosen: pastedCrs !== undefined,
    extentIn(crs) {
      const boxes = layers.map((layer) => extentOf(layer, crs)).filter((box) => box !== undefined);
      return boxes.length > 0 ? unionBounds(boxes) : undefined;
    },
    plan(wanted) {
      const { crsCode, viewport } = chooseCrs(wanted, codes);
      return planGetMap(viewport, { ...target, crsCode }, options);
    },
  };
}
