// From GeoKeys to a CRS. An EPSG code supplies whatever the other keys leave unsaid.
import {
  datumByCode,
  ellipsoidByCode,
  type Geodetic,
  recogniseDatum,
  WGS84_DATUM,
} from "../../../core/crs/datums.js";
import {
  conversionByCode,
  DEGREE,
  type Definition,
  geographicByCode,
  identify,
  METRE,
  projectedByCode,
  toCrs,
  type Unit,
  unitByCode,
  unsupportedMethod,
} from "../../../core/crs/definition.js";
import { type Crs, crsFromEpsg, parseCrs, WEB_MERCATOR } from "../../../core/crs/index.js";
import { kindOf, type MethodValues, projectionOf, type Role } from "../../../core/crs/methods.js";
import type { ProjParameters } from "../../../core/crs/proj-string.js";
import { rowOf } from "../../../core/crs/registry.js";
import { InputError } from "../../../core/errors.js";
import { KEY, METHODS, MODEL, PARAMETER_KEYS, USER_DEFINED, WKT_CITATION } from "./geokey-codes.js";
import { TAG } from "./tags.js";

/** The three tags that hold the keys. An entry that points outside them counts as absent. */
export class GeoKeys {
  private readonly entries = new Map<number, number[]>();

  constructor(
    directory: number[],
    private readonly doubles: number[],
    private readonly ascii: string,
  ) {
    const end = Math.min(directory.length, 4 + 4 * directory[3]);
    for (let at = 4; at + 4 <= end; at += 4) this.entries.set(directory[at], directory.slice(at + 1, at + 4));
  }

  numbers(key: number): number[] {
    const [location, count, value] = this.entries.get(key) ?? [];
    if (location === 0) return [value];
    return location === TAG.geoDoubles ? this.doubles.slice(value, value + count) : [];
  }

  number(key: number): number | undefined {
    return this.numbers(key)[0];
  }

  /** An EPSG code, as opposed to "undefined" and "user-defined". */
  code(key: number): number | undefined {
    const code = this.number(key);
    return code && code !== USER_DEFINED ? code : undefined;
  }

  text(key: number): string {
    const [location, count, start] = this.entries.get(key) ?? [];
    if (location !== TAG.geoText) return "";
    return Buffer.from(this.ascii)
      .toString("utf8", start >>> 0, (start + count) >>> 0)
      .replace(/[|\0]+$/, "");
  }
}

/** GDAL packs names into the citation as "GCS Name = ...|Datum = ...". */
function citedName(keys: GeoKeys, label: string): string | undefined {
  return new RegExp(`(?:^|\\|)${label} = ([^|]+)`).exec(keys.text(KEY.geographicCitation))?.[1];
}

function angleUnit(keys: GeoKeys): Unit | undefined {
  const radians = keys.number(KEY.angleUnitRadians);
  const sized = radians ? { name: `${radians} rad`, size: (radians * 180) / Math.PI } : undefined;
  return unitByCode(keys.code(KEY.angleUnit)) ?? sized;
}

function lengthUnit(keys: GeoKeys): Unit | undefined {
  const metres = keys.number(KEY.lengthUnitMetres);
  const sized = metres ? { name: `${metres} m`, size: metres } : undefined;
  return unitByCode(keys.code(KEY.lengthUnit)) ?? sized;
}

/** As in GDAL, a datum with a code keeps the registry's shift, which may be newer than the file's. */
function readGeodetic(keys: GeoKeys): Geodetic | undefined {
  const coded = geographicByCode(keys.code(KEY.geographicCrs))?.geodetic ?? datumByCode(keys.code(KEY.datum));
  if (coded) return coded;
  const ellipsoid = ellipsoidByCode(keys.code(KEY.ellipsoid));
  const radiusMetres = keys.number(KEY.semiMajorAxis) ?? ellipsoid?.radiusMetres;
  if (radiusMetres === undefined) return undefined;
  const minor = keys.number(KEY.semiMinorAxis);
  const fromMinor =
    minor === undefined || minor === radiusMetres ? undefined : radiusMetres / (radiusMetres - minor);
  const meridian = rowOf("meridians", keys.code(KEY.meridian))?.[1];
  const toWgs84 = keys.numbers(KEY.toWgs84);
  return recogniseDatum({
    datumName: citedName(keys, "Datum") ?? "unnamed",
    radiusMetres,
    inverseFlattening: keys.number(KEY.inverseFlattening) ?? fromMinor ?? ellipsoid?.inverseFlattening ?? 0,
    meridianDegrees: meridian
      ? Number(meridian)
      : (keys.number(KEY.meridianLongitude) ?? 0) * (angleUnit(keys) ?? DEGREE).size,
    toWgs84: toWgs84.length > 0 ? toWgs84 : undefined,
  });
}

function readProjection(keys: GeoKeys, name: string, unit: Unit): ProjParameters | undefined {
  const method = keys.code(KEY.method);
  if (method === undefined) return conversionByCode(keys.code(KEY.conversion));
  const sizes = { angle: (angleUnit(keys) ?? DEGREE).size, length: unit.size, scale: 1 };
  const values: MethodValues = {};
  for (const [role, candidates] of Object.entries(PARAMETER_KEYS) as [Role, number[]][]) {
    // Some writers fill the keys that they do not use with zeros.
    const present = candidates.flatMap((key) => keys.numbers(key));
    const size = role === "azimuth" ? 1 : sizes[kindOf(role)];
    if (present.length > 0) values[role] = (present.find(Boolean) ?? 0) * size;
  }
  values.scale ||= undefined;
  const projection = projectionOf(METHODS[method]?.[0] ?? "", values);
  if (!projection) throw unsupportedMethod(name, `GeoTIFF method ${method}`);
  return projection;
}

function projectedCrs(keys: GeoKeys): Crs | undefined {
  const code = keys.code(KEY.projectedCrs);
  const base: Definition | undefined = projectedByCode(code);
  if (code && (!base || code === WEB_MERCATOR.epsg)) return crsFromEpsg(code);
  const name = keys.text(KEY.citation) || keys.text(KEY.projectedCitation) || base?.name || "unnamed";
  const unit = lengthUnit(keys) ?? base?.unit ?? METRE;
  const projection = readProjection(keys, name, unit) ?? base?.projection;
  const geodetic = base?.geodetic ?? readGeodetic(keys) ?? (datumByCode(WGS84_DATUM) as Geodetic);
  if (!projection) return undefined;
  const ownName =
    base && Math.abs(unit.size / base.unit.size - 1) > 1e-7 ? `${base.name}, in ${unit.name}` : name;
  return toCrs(identify({ ...base, name: ownName, geodetic, projection, unit, northFirst: false }));
}

function geographicCrs(keys: GeoKeys): Crs | undefined {
  const code = keys.code(KEY.geographicCrs);
  const base = geographicByCode(code);
  const geodetic = readGeodetic(keys);
  if (!geodetic) return code ? crsFromEpsg(code) : undefined;
  const name = base?.name ?? citedName(keys, "GCS Name") ?? (keys.text(KEY.geographicCitation) || "unnamed");
  const unit = angleUnit(keys) ?? base?.unit ?? DEGREE;
  return toCrs(identify({ name, epsg: base?.epsg, geodetic, unit, northFirst: false }));
}

/** Gives undefined where the keys name no CRS, and throws an InputError where they name one that cannot be used. */
export function crsFromGeoKeys(keys: GeoKeys): Crs | undefined {
  const model = keys.number(KEY.modelType);
  if (model === MODEL.geocentric) throw new InputError("Its coordinates are geocentric.");
  const citations = [KEY.projectedCitation, KEY.citation, KEY.geographicCitation].map((key) =>
    keys.text(key),
  );
  const wkt = citations.find((text) => text.includes(WKT_CITATION))?.split(WKT_CITATION)[1];
  if (wkt && !keys.code(KEY.projectedCrs)) {
    try {
      return parseCrs(wkt);
    } catch (error) {
      if (!keys.code(KEY.method) && model !== MODEL.geographic) throw error;
    }
  }
  if (model === MODEL.geographic) return geographicCrs(keys);
  return projectedCrs(keys) ?? (model === undefined ? geographicCrs(keys) : undefined);
}
