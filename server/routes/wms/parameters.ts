// Reads the parameters of WMS requests into typed values.

import { type Crs, parseCrs } from "../../../core/crs/index.js";
import { InputError } from "../../../core/errors.js";
import { type Bounds, swapAxes } from "../../../core/geo/extent.js";
import { quote } from "../../../core/text/quoting.js";
import { formatNamed, IMAGE_FORMATS, type ImageFormat } from "../../../tiles/codecs/encode/formats.js";
import { crsAround, type Viewport } from "../../../tiles/raster/viewport.js";
import { invalidValue, OgcException, type OgcParameters } from "../../http/ogc.js";
import { parseRgb } from "../../render/canvas.js";
import type { Output } from "../../render/job.js";

export const MAX_MAP_SIDE = 4096;
export const MAX_LAYERS = 32;
export const IMAGE_TYPES: readonly string[] = Object.values(IMAGE_FORMATS).map(({ mediaType }) => mediaType);
export const DEFAULT_STYLE = "default";

const SCREEN_DPI = 96;
const MAX_PIXEL_RATIO = 8;
/** Far beyond the Earth in any unit, and far finer than any survey. Between them the arithmetic is sound. */
const MAX_COORDINATE = 1e12;
const MIN_PIXEL_METRES = 1e-6;
/** A request may name a CRS by its code only, never by a PROJ or WKT definition. */
const CRS_CODE = /^(\w+:(CRS)?|urn:[\w:.-]{1,60}?|https?:\/\/www\.opengis\.net\/[\w/.#]{1,60}?)\d{1,6}$/i;

export type WmsVersion = "1.1.1" | "1.3.0";

/** The spec's negotiation: the highest version that is not above the one requested, or else the lowest. */
export function parseVersion(parameters: OgcParameters): WmsVersion {
  const requested = Number.parseFloat(parameters.get("VERSION") ?? parameters.get("WMTVER") ?? "");
  if (Number.isNaN(requested)) return parameters.get("SRS") && !parameters.get("CRS") ? "1.1.1" : "1.3.0";
  return requested < 1.3 ? "1.1.1" : "1.3.0";
}

export function parseLayerNames(parameters: OgcParameters, parameter: string): string[] {
  const names = parameters.require(parameter).split(",");
  if (names.length <= MAX_LAYERS) return names;
  throw new OgcException("InvalidParameterValue", parameter, `Ask for at most ${MAX_LAYERS} layers at once.`);
}

export function checkStyles(parameters: OgcParameters, parameter: string): void {
  const styles = parameters.get(parameter)?.split(",") ?? [];
  const unknown = styles.find((style) => style !== "" && style.toLowerCase() !== DEFAULT_STYLE);
  if (unknown !== undefined) {
    const message = `There is no style ${quote(unknown)}. Leave ${parameter} empty.`;
    throw new OgcException("StyleNotDefined", parameter, message);
  }
  const sld = ["SLD", "SLD_BODY"].find((name) => parameters.get(name));
  if (sld)
    throw new OgcException("OperationNotSupported", sld, `${sld} is not supported. Layers have one style.`);
}

export function parseCrsCode(code: string, parameter: string): Crs {
  try {
    if (CRS_CODE.test(code)) return parseCrs(code);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new OgcException("InvalidCRS", parameter, error.message);
  }
  throw new OgcException("InvalidCRS", parameter, `${quote(code)} is not a CRS code such as EPSG:3857.`);
}

function parseBounds(text: string): Bounds {
  // An unescaped + in an exponent arrives as a space.
  const numbers = text
    .split(",")
    .map((part) => (part.trim() ? Number(part.replace(/e /i, "e")) : Number.NaN));
  const isBox = numbers.length === 4 && numbers.every((number) => Math.abs(number) <= MAX_COORDINATE);
  if (isBox && numbers[0] < numbers[2] && numbers[1] < numbers[3]) return numbers as Bounds;
  throw invalidValue("BBOX", text, "four numbers: the lower corner, and then the upper corner");
}

export function parseView(parameters: OgcParameters, version: WmsVersion): Viewport {
  // Clients mix the two names up, so either is taken.
  const names = version === "1.3.0" ? ["CRS", "SRS"] : ["SRS", "CRS"];
  const crsName = names.find((name) => parameters.get(name)) ?? names[0];
  const crs = parseCrsCode(parameters.require(crsName), crsName);
  const box = parseBounds(parameters.require("BBOX"));
  const bounds = version === "1.3.0" && crs.northFirst ? swapAxes(box) : box;
  const width = parameters.integer("WIDTH", 1, MAX_MAP_SIDE);
  const height = parameters.integer("HEIGHT", 1, MAX_MAP_SIDE);
  const pixel = Math.min((bounds[2] - bounds[0]) / width, (bounds[3] - bounds[1]) / height);
  if (pixel * crs.metresPerUnit < MIN_PIXEL_METRES) {
    const message = "BBOX is too small: a pixel would be under a micrometre.";
    throw new OgcException("InvalidParameterValue", "BBOX", message);
  }
  return { crs: crsAround({ crs, bounds }), bounds, width, height };
}

/** `image/png8` and `image/png; mode=8bit`, which people know from other servers, give a plain PNG. */
function parseFormat(text: string): ImageFormat {
  const format = formatNamed(/^(?:image\/)?([a-z]+)\d*\s*(;|$)/i.exec(text)?.[1] ?? "");
  if (format) return format;
  const message = `FORMAT must be one of ${IMAGE_TYPES.join(", ")}, not ${quote(text)}.`;
  throw new OgcException("InvalidFormat", "FORMAT", message);
}

export function parseOutput(parameters: OgcParameters, fallbackFormat?: string): Output {
  const format = parseFormat(parameters.get("FORMAT") ?? fallbackFormat ?? parameters.require("FORMAT"));
  const transparent = parameters.get("TRANSPARENT") ?? "false";
  if (!/^(true|false)$/i.test(transparent)) throw invalidValue("TRANSPARENT", transparent, "TRUE or FALSE");
  const color = parameters.get("BGCOLOR") ?? "0xFFFFFF";
  if (!/^(0x|#)?[\da-f]{6}$/i.test(color)) throw invalidValue("BGCOLOR", color, "a colour such as 0xFFFFFF");
  const isTransparent = transparent.toLowerCase() === "true" && format !== "jpeg";
  return { format, background: isTransparent ? undefined : parseRgb(color) };
}

/** For print and high-density screens, clients send a DPI in the spelling of QGIS Server, MapServer or GeoServer. */
export function parsePixelRatio(parameters: OgcParameters): number {
  const option = /dpi:([\d.]+)/i.exec(parameters.get("FORMAT_OPTIONS") ?? "")?.[1];
  const dpi = Number(parameters.get("DPI") ?? parameters.get("MAP_RESOLUTION") ?? option);
  return dpi > SCREEN_DPI ? Math.min(MAX_PIXEL_RATIO, dpi / SCREEN_DPI) : 1;
}
