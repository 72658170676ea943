// Reads a CRS from a PROJ string.
import { InputError } from "../errors.js";
import type { Crs } from "./crs.js";
import { datumByCode, type Geodetic } from "./datums.js";
import { DEGREE, identify, METRE, toCrs, unsupportedMethod } from "./definition.js";
import { projectionOf } from "./methods.js";
import { formatProjString, type ProjParameters, parseProjString } from "./proj-string.js";
import { proj4 } from "./transform.js";

/** The datums that PROJ knows by name. */
const DATUM_CODES: Record<string, number | undefined> = {
  wgs84: 6326,
  nad83: 6269,
  nad27: 6267,
  osgb36: 6277,
  potsdam: 6314,
  ggrs87: 6121,
  carthage: 6223,
  hermannskogel: 6312,
  ire65: 6300,
  nzgd49: 6272,
};
const GEODETIC_KEYS = ["datum", "ellps", "a", "b", "rf", "f", "R", "pm", "towgs84", "nadgrids"];
const IGNORED_KEYS = [
  "units",
  "to_meter",
  "no_defs",
  "type",
  "wktext",
  "vunits",
  "geoidgrids",
  "geoid_crs",
  "title",
  "lon_wrap",
  "over",
];
const NUMBER_KEY = /^(lat_\w+|lon_\d|lonc|[xykh]_0|[khabfR]|rf|alpha|gamma|zone|to_meter)$/;

interface ParsedByProj4 {
  a: number;
  b: number;
  rf?: number;
  from_greenwich?: number;
  to_meter?: number;
}

function invalid(text: string, cause: string): InputError {
  return new InputError(`The PROJ string "${text.slice(0, 200)}" cannot be used: ${cause}.`);
}

function parseWithProj4(parameters: ProjParameters, name: string): ParsedByProj4 {
  const rf = parameters.f ? String(1 / Number(parameters.f)) : parameters.rf;
  // A radius on its own is a sphere.
  const b = parameters.b ?? (rf || parameters.ellps ? undefined : parameters.a);
  const text = formatProjString({ ...parameters, rf, b, nadgrids: undefined });
  try {
    return proj4().Proj(text) as unknown as ParsedByProj4;
  } catch {
    throw unsupportedMethod(name, parameters.proj ?? "none");
  }
}

function readGeodetic(text: string, parameters: ProjParameters, parsed: ParsedByProj4): Geodetic {
  const { datum, ellps, towgs84, pm } = parameters;
  const isUnstated = !["ellps", "a", "R"].some((key) => key in parameters);
  const known = datumByCode(DATUM_CODES[datum?.toLowerCase() ?? (isUnstated ? "wgs84" : "")]);
  if (datum && !known) throw invalid(text, `the datum ${datum} is not known`);
  // proj4 silently falls back on WGS 84 for an unknown ellipsoid.
  if (ellps && !/^wgs84$/i.test(ellps) && parsed.rf === 298.257223563 && !known)
    throw invalid(text, `the ellipsoid ${ellps} is not known`);
  const stated = {
    radiusMetres: parsed.a,
    inverseFlattening: parsed.a === parsed.b ? 0 : parsed.a / (parsed.a - parsed.b),
  };
  return {
    ...(known ?? { ...stated, datumName: "unnamed" }),
    meridianDegrees: pm && pm !== "greenwich" ? ((parsed.from_greenwich ?? Number.NaN) * 180) / Math.PI : 0,
    ...(towgs84 ? { toWgs84: towgs84.split(",").map(Number), datumCode: undefined } : {}),
  };
}

/** A UTM zone is spelled out, so that it equals the same zone from any other source. */
function readProjection(text: string, parameters: ProjParameters): ProjParameters | undefined {
  if (/^(longlat|latlong|lonlat|latlon)$/.test(parameters.proj ?? "")) return undefined;
  if (parameters.proj === "geocent") throw invalid(text, "it is not a map projection");
  if (parameters.proj === "utm") {
    const zone = Number(parameters.zone);
    if (!(zone >= 1 && zone <= 60)) throw invalid(text, "+zone must be 1 to 60");
    const northing = "south" in parameters ? 10_000_000 : 0;
    const longitude = 6 * zone - 183;
    return projectionOf("Transverse Mercator", { longitude, scale: 0.9996, easting: 500_000, northing });
  }
  const own = Object.entries(parameters).filter(
    ([key]) => !GEODETIC_KEYS.includes(key) && !IGNORED_KEYS.includes(key),
  );
  const isPseudo = parameters.proj === "merc" && parameters.nadgrids === "@null";
  return { ...Object.fromEntries(own), nadgrids: isPseudo ? "@null" : undefined };
}

export function parseProjCrs(text: string, name = text.trim()): Crs {
  const parameters = parseProjString(text);
  if (parameters.proj === "webmerc") Object.assign(parameters, { proj: "merc", nadgrids: "@null" });
  for (const [key, value] of Object.entries(parameters)) {
    if (!NUMBER_KEY.test(key)) continue;
    if (!value || !Number.isFinite(Number(value))) throw invalid(text, `+${key} must be a decimal number`);
    // proj4 would split "+1" or "1e+6" at the plus sign.
    parameters[key] = String(Number(value));
  }
  const projection = readProjection(text, parameters);
  const parsed = parseWithProj4(parameters, name);
  const { units = "m" } = parameters;
  if (projection && units !== "m" && !parsed.to_meter) throw invalid(text, `the unit ${units} is not known`);
  const length = parsed.to_meter
    ? { name: parameters.units ?? `${parsed.to_meter} m`, size: parsed.to_meter }
    : METRE;
  const geodetic = readGeodetic(text, parameters, parsed);
  const unit = projection ? length : DEGREE;
  const crs = toCrs(identify({ name, geodetic, projection, unit, northFirst: false }));
  const needsGrid = parameters.nadgrids !== undefined && parameters.nadgrids !== "@null";
  return needsGrid && crs.datum ? { ...crs, datum: { ...crs.datum, needsGrid } } : crs;
}
