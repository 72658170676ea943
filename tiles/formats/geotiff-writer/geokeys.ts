// From a CRS to GeoKeys.

import type { Crs } from "../../../core/crs/crs.js";
import { WGS84_DATUM } from "../../../core/crs/datums.js";
import { type ProjParameters, parseProjString } from "../../../core/crs/proj-string.js";
import { METRES_PER_DEGREE } from "../../../core/geo/earth.js";
import type { Field } from "../tiff/directory-bytes.js";
import { KEY, METHODS, MODEL, RASTER_TYPE, USER_DEFINED, WKT_CITATION } from "../tiff/geokey-codes.js";
import { TAG } from "../tiff/tags.js";

/** A bare number is stored as a SHORT, and an array as DOUBLEs. */
type Keys = [key: number, value: number | number[] | string][];

const DEGREE_CODE = 9102;
const LENGTH_CODES: Record<string, number | undefined> = { m: 9001, ft: 9002, "us-ft": 9003, km: 9036 };
const INVERSE_FLATTENINGS: Record<string, number | undefined> = {
  WGS84: 298.257223563,
  GRS80: 298.257222101,
};
const GEODETIC_PARAMETERS = ["proj", "datum", "ellps", "a", "rf", "R", "pm", "towgs84", "units", "to_meter"];

function ellipsoidOf(parameters: ProjParameters): [radius: number, inverseFlattening: number] {
  const { datum, ellps = datum, a, rf, R } = parameters;
  return [Number(a ?? R ?? 6378137), INVERSE_FLATTENINGS[ellps ?? ""] ?? Number(rf ?? 0)];
}

function geodeticKeys(crs: Crs, parameters: ProjParameters): Keys {
  const degrees = crs.geographic ? crs.metresPerUnit / METRES_PER_DEGREE : 1;
  const unit: Keys =
    degrees === 1
      ? [[KEY.angleUnit, DEGREE_CODE]]
      : [
          [KEY.angleUnit, USER_DEFINED],
          [KEY.angleUnitRadians, [(degrees * Math.PI) / 180]],
        ];
  const datum = parameters.datum ? WGS84_DATUM : crs.datum?.epsg;
  const [radius, inverseFlattening] = ellipsoidOf(parameters);
  const keys: Keys = [
    ...unit,
    [KEY.geographicCrs, USER_DEFINED],
    [KEY.datum, datum ?? USER_DEFINED],
    [KEY.ellipsoid, USER_DEFINED],
    [KEY.semiMajorAxis, [radius]],
    inverseFlattening ? [KEY.inverseFlattening, [inverseFlattening]] : [KEY.semiMinorAxis, [radius]],
    [KEY.meridianLongitude, [Number(parameters.pm ?? 0) / degrees]],
  ];
  if (parameters.towgs84 && !datum) keys.push([KEY.toWgs84, parameters.towgs84.split(",").map(Number)]);
  return keys;
}

function projectionKeys(crs: Crs, parameters: ProjParameters): Keys | undefined {
  const method = Object.entries(METHODS).find(([, [, proj]]) => proj && proj === parameters.proj);
  if (!method) return undefined;
  const [code, [, , keyOf = {}]] = method;
  const values: ProjParameters = { ...parameters, k: parameters.k ?? parameters.k_0 ?? "1", k_0: undefined };
  const isCovered = (name: string): boolean =>
    values[name] === undefined ||
    GEODETIC_PARAMETERS.includes(name) ||
    name in keyOf ||
    (name === "k" && values.k === "1");
  // PROJ fills in a missing parallel or origin differently for each cone.
  const isComplete = !keyOf.lat_1 || (values.lat_2 !== undefined && values.lat_0 !== undefined);
  if (!isComplete || !Object.keys(values).every(isCovered)) return undefined;
  const unitCode = LENGTH_CODES[parameters.units ?? ""];
  const measures = Object.entries(keyOf).map(([name, key]): Keys[number] => [
    key,
    [Number(values[name] ?? 0) / (/^[xy]_0$/.test(name) ? crs.metresPerUnit : 1)],
  ]);
  const keys: Keys = [
    [KEY.projectedCrs, USER_DEFINED],
    [KEY.conversion, USER_DEFINED],
    [KEY.method, Number(code)],
    [KEY.lengthUnit, unitCode ?? USER_DEFINED],
    ...measures,
  ];
  return unitCode ? keys : [...keys, [KEY.lengthUnitMetres, [crs.metresPerUnit]]];
}

/** WKT with a PROJ4 extension, which is how GDAL stores any PROJ string. */
function wktCitation(crs: Crs, name: string, parameters: ProjParameters): string {
  const datum = `DATUM["unnamed",SPHEROID["unnamed",${ellipsoidOf(parameters).join()}]]`;
  const base = `GEOGCS["unnamed",${datum},PRIMEM["unnamed",${parameters.pm ?? 0}],UNIT["degree",0.0174532925199433]]`;
  return `${WKT_CITATION}PROJCS["${name}",${base},PROJECTION["custom_proj4"],UNIT["unit",${crs.metresPerUnit}],EXTENSION["PROJ4","${crs.proj}"]]`;
}

function crsKeys(crs: Crs): Keys {
  const name = crs.name.replace(/[^ -~]|["|]/g, " ").slice(0, 200);
  const model: Keys = [
    [KEY.modelType, crs.geographic ? MODEL.geographic : MODEL.projected],
    [KEY.citation, name],
  ];
  if (crs.epsg && crs.epsg < USER_DEFINED)
    return [...model, [crs.geographic ? KEY.geographicCrs : KEY.projectedCrs, crs.epsg]];
  const parameters = parseProjString(crs.proj);
  const projection = crs.geographic ? [] : projectionKeys(crs, parameters);
  if (projection) return [...model, ...geodeticKeys(crs, parameters), ...projection];
  return [
    [KEY.modelType, USER_DEFINED],
    [KEY.projectedCitation, wktCitation(crs, name, parameters)],
  ];
}

export function geoKeyFields(crs: Crs): Field[] {
  const keys: Keys = [[KEY.rasterType, RASTER_TYPE.area], ...crsKeys(crs)];
  const directory = [1, 1, 0, keys.length];
  const doubles: number[] = [];
  let text = "";
  for (const [key, value] of keys.sort((a, b) => a[0] - b[0])) {
    if (typeof value === "number") {
      directory.push(key, 0, 1, value);
    } else if (typeof value === "string") {
      directory.push(key, TAG.geoText, Buffer.byteLength(value) + 1, Buffer.byteLength(text));
      text += `${value}|`;
    } else {
      directory.push(key, TAG.geoDoubles, value.length, doubles.length);
      doubles.push(...value);
    }
  }
  return [
    [TAG.geoKeys, "short", directory],
    [TAG.geoDoubles, "double", doubles],
    [TAG.geoText, "ascii", text],
  ];
}
