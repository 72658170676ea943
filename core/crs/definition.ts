// The parts of a CRS, as the registry, WKT and GeoKeys all supply them.
import { InputError } from "../errors.js";
import { METRES_PER_DEGREE, WGS84_RADIUS_METRES } from "../geo/earth.js";
import { boundsCenter, type LonLat } from "../geo/extent.js";
import { type Crs, WEB_MERCATOR } from "./crs.js";
import {
  chooseShift,
  datumByCode,
  type Geodetic,
  isSameEllipsoid,
  isWorthApplying,
  parseArea,
  WGS84_DATUM,
} from "./datums.js";
import { formatNumber } from "./methods.js";
import { formatProjString, type ProjParameters, parseProjString } from "./proj-string.js";
import { rowOf, rowsWith } from "./registry.js";

/** `size` is in metres for a length and in degrees for an angle. */
export interface Unit {
  name: string;
  size: number;
}

export const METRE: Unit = { name: "metre", size: 1 };
export const DEGREE: Unit = { name: "degree", size: 1 };

export interface Definition {
  name: string;
  epsg?: number;
  geodetic: Geodetic;
  /** Absent for a geographic CRS. */
  projection?: ProjParameters;
  unit: Unit;
  northFirst: boolean;
  /** The middle of the area of use. */
  center?: LonLat;
}

const NAMED_ELLIPSOIDS: Record<string, string | undefined> = {
  "6378137 298.257223563": "WGS84",
  "6378137 298.257222101": "GRS80",
};
const PROJ_UNITS: [string, Unit][] = [
  ["m", METRE],
  ["km", { name: "kilometre", size: 1000 }],
  ["ft", { name: "foot", size: 0.3048 }],
  ["us-ft", { name: "US survey foot", size: 1200 / 3937 }],
];

function isNear(a: number, b: number, tolerance: number): boolean {
  return Math.abs(a - b) <= tolerance;
}

/** Files round the size of a unit, so a usual one gets back its exact size and its PROJ name. */
function standardUnit(unit: Unit): [projName: string | undefined, unit: Unit] {
  return PROJ_UNITS.find(([, known]) => isNear(known.size / unit.size, 1, 1e-7)) ?? [undefined, unit];
}

export function unitByCode(code: string | number | undefined): Unit | undefined {
  const row = rowOf("units", code);
  return row && { name: row[1], size: Number(row[2]) };
}

export function conversionByCode(code: string | number | undefined): ProjParameters | undefined {
  const text = rowOf("conversions", code)?.[1];
  return text?.startsWith("+") ? parseProjString(text) : undefined;
}

export function geographicByCode(code: string | number | undefined): Definition | undefined {
  const row = rowOf("geographic", code);
  if (!row) return undefined;
  const [, name, datum, unit, axes] = row;
  const geodetic = datumByCode(datum) as Geodetic;
  return {
    name,
    epsg: Number(code) || undefined,
    geodetic,
    unit: unitByCode(unit) ?? DEGREE,
    northFirst: axes === "ne",
  };
}

export function projectedByCode(code: string | number | undefined): Definition | undefined {
  const row = rowOf("projected", code);
  if (!row) return undefined;
  const [, name, datum, conversion, unit, axes, area] = row;
  const projection = conversionByCode(conversion);
  if (!projection) throw unsupportedMethod(name, rowOf("conversions", conversion)?.[1] ?? "unknown");
  return {
    name,
    epsg: Number(code) || undefined,
    geodetic: datumByCode(datum) as Geodetic,
    projection: axes === "en" || axes === "ne" ? projection : { ...projection, axis: `${axes}u` },
    unit: unitByCode(unit) as Unit,
    northFirst: axes === "ne",
    center: boundsCenter(parseArea(area)),
  };
}

export function unsupportedMethod(crsName: string, method: string): InputError {
  return new InputError(
    `The CRS "${crsName}" uses the projection "${method}", which mapsift cannot compute. Reproject the data first.`,
  );
}

function isSameProjection(a: ProjParameters, b: ProjParameters): boolean {
  return Object.keys({ ...a, ...b }).every((key) => {
    const tolerance = key === "x_0" || key === "y_0" ? 0.001 : 1e-8;
    return (
      a[key] === b[key] || isNear(Number.parseFloat(a[key] ?? ""), Number.parseFloat(b[key] ?? ""), tolerance)
    );
  });
}

function isSameDefinition(a: Definition, b: Definition): boolean {
  return (
    isSameEllipsoid(a.geodetic, b.geodetic) &&
    isNear(a.geodetic.meridianDegrees, b.geodetic.meridianDegrees, 1e-7) &&
    isNear(a.unit.size / b.unit.size, 1, 1e-7) &&
    isSameProjection(a.projection ?? {}, b.projection ?? {})
  );
}

/** The registry's entry for a definition that equals one, trying first the code that it claims. */
export function identify(definition: Definition): Definition {
  const { projection, geodetic } = definition;
  if (geodetic.datumCode !== undefined && !geodetic.toWgs84) {
    const table = projection ? "projected" : "geographic";
    const claimed = rowOf(table, definition.epsg);
    const onDatum = [...rowsWith(table, `\t${geodetic.datumCode}\t`)].filter(
      (row) => Number(row[2]) === geodetic.datumCode,
    );
    // The claimed code may have another datum, as EPSG has since split some into national ones.
    for (const row of claimed ? [claimed, ...onDatum] : onDatum) {
      if (projection && !isSameProjection({ ...conversionByCode(row[3]), axis: projection.axis }, projection))
        continue;
      const candidate = (projection ? projectedByCode(row[0]) : geographicByCode(row[0])) as Definition;
      if (candidate.epsg && isSameDefinition(candidate, definition)) return candidate;
    }
  }
  return { ...definition, epsg: undefined };
}

function ellipsoidParameters({ radiusMetres, inverseFlattening, datumCode }: Geodetic): ProjParameters {
  if (datumCode === WGS84_DATUM) return { datum: "WGS84" };
  const [a, rf] = [formatNumber(radiusMetres), formatNumber(inverseFlattening)];
  const ellps = NAMED_ELLIPSOIDS[`${a} ${rf}`];
  if (ellps) return { ellps };
  return inverseFlattening ? { a, rf } : { R: a };
}

/** Some methods, Web Mercator among them, treat positions on the ellipsoid as if they were on a sphere. */
function surfaceOf(geodetic: Geodetic, { nadgrids, R_A, sphere }: ProjParameters): Geodetic {
  const { datumName, meridianDegrees, inverseFlattening } = geodetic;
  if ((nadgrids ?? R_A ?? sphere) === undefined || inverseFlattening === 0) return geodetic;
  const eccentricity = Math.sqrt(2 * inverseFlattening - 1) / inverseFlattening;
  const equalArea = Math.sqrt((1 + ((1 - eccentricity ** 2) * Math.atanh(eccentricity)) / eccentricity) / 2);
  const radiusMetres = geodetic.radiusMetres * (R_A === undefined ? 1 : equalArea);
  return { datumName, meridianDegrees, inverseFlattening: 0, radiusMetres };
}

/** The datum, and the shift to apply. With none known, a sphere or a WGS 84-like ellipsoid is taken as WGS 84. */
function resolveShift({ geodetic, center }: Definition): { datum?: Crs["datum"]; parameters?: string } {
  const { datumCode, datumName, toWgs84, inverseFlattening, radiusMetres } = geodetic;
  if (toWgs84) return { parameters: toWgs84.map(formatNumber).join() };
  if (datumCode === WGS84_DATUM || inverseFlattening === 0) return {};
  const chosen = datumCode === undefined ? undefined : chooseShift(datumCode, datumName, center);
  if (chosen?.parameters) return chosen;
  if (isNear(radiusMetres, WGS84_RADIUS_METRES, 1)) return {};
  return chosen ?? { datum: { name: datumName } };
}

/** A method that swaps the ellipsoid for a sphere cannot apply a shift. If one is needed, a datum is kept for the warning. */
function resolveShiftOn(surface: Geodetic, definition: Definition): ReturnType<typeof resolveShift> {
  const { geodetic, projection } = definition;
  const resolved = resolveShift(definition);
  if (surface === geodetic) return resolved;
  const isNeeded = resolved.parameters ? isWorthApplying(resolved.parameters, geodetic) : resolved.datum;
  const isWaived = projection?.nadgrids === "@null";
  return isNeeded && !isWaived ? { datum: { name: `${geodetic.datumName} (on a sphere)` } } : {};
}

function checkDefinition({ name, geodetic, projection = {}, unit }: Definition): void {
  const { radiusMetres, inverseFlattening, meridianDegrees, toWgs84 = [0, 0, 0] } = geodetic;
  const numeric = Object.values(projection).filter((text) => /^-?(\d|Inf|NaN)/.test(text ?? ""));
  const numbers = [meridianDegrees, ...toWgs84, ...numeric.map(Number)];
  const isEllipsoid =
    radiusMetres >= 1 &&
    radiusMetres < 1e9 &&
    (inverseFlattening === 0 || (inverseFlattening > 2 && inverseFlattening < 1e15));
  const isUsable = isEllipsoid && unit.size > 1e-9 && unit.size < 1e9 && [3, 7].includes(toWgs84.length);
  if (!isUsable || !numbers.every((value) => Math.abs(value) < 1e12)) {
    throw new InputError(`The CRS "${name}" has an impossible ellipsoid, unit or parameter.`);
  }
}

export function toCrs(definition: Definition): Crs {
  checkDefinition(definition);
  const { name, epsg, geodetic, projection, northFirst } = definition;
  const [units, unit] = projection
    ? standardUnit(definition.unit)
    : [undefined, isNear(definition.unit.size, 1, 1e-7) ? DEGREE : definition.unit];
  const isPseudo = projection?.nadgrids === "@null";
  const hasDefaultOrigin = [projection?.lon_0, projection?.lat_ts, projection?.x_0, projection?.y_0].every(
    (text) => !Number(text),
  );
  if (isPseudo && hasDefaultOrigin && unit === METRE && geodetic.radiusMetres === WGS84_RADIUS_METRES)
    return WEB_MERCATOR;

  const surface = projection ? surfaceOf(geodetic, projection) : geodetic;
  const { datum, parameters } = resolveShiftOn(surface, definition);
  const proj = formatProjString({
    ...(projection ?? { proj: "longlat" }),
    R_A: undefined,
    sphere: undefined,
    ...ellipsoidParameters(surface),
    pm: geodetic.meridianDegrees ? formatNumber(geodetic.meridianDegrees) : undefined,
    units,
    to_meter: projection && !units ? String(unit.size) : undefined,
    towgs84: parameters && isWorthApplying(parameters, geodetic) ? parameters : undefined,
  });
  const metresPerUnit = projection ? unit.size : unit.size * METRES_PER_DEGREE;
  return { epsg, name, proj, geographic: !projection, unit: unit.name, metresPerUnit, northFirst, datum };
}
