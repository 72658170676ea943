// Reads a CRS from OGC WKT 1 and 2, and from Esri's dialect. proj4's own reader is as fast, but it silently
// leaves out most datum shifts (EPSG:31467 ends up 154 m off), and misplaces the Swiss grids in WKT 2 by 144 km and
// EPSG:5329 in Esri WKT by 2.4 km.
import { InputError } from "../errors.js";
import type { Crs } from "./crs.js";
import { type Geodetic, recogniseDatum } from "./datums.js";
import {
  DEGREE,
  type Definition,
  identify,
  METRE,
  toCrs,
  type Unit,
  unsupportedMethod,
} from "./definition.js";
import { kindOf, type MethodValues, projectionOf, roleOf, simplifyName } from "./methods.js";
import { parseProjCrs } from "./proj-crs.js";
import type { ProjParameters } from "./proj-string.js";
import { childOf, childrenOf, parseWktTree, type WktNode } from "./wkt-tree.js";

const PROJECTED = ["PROJCS", "PROJCRS", "PROJECTEDCRS"];
const GEOGRAPHIC = [
  "GEOGCS",
  "GEOGCRS",
  "GEOGRAPHICCRS",
  "GEODCRS",
  "GEODETICCRS",
  "BASEGEOGCRS",
  "BASEGEODCRS",
];
const HORIZONTAL = [...PROJECTED, ...GEOGRAPHIC];
const WRAPPERS = ["COMPD_CS", "COMPOUNDCRS", "BOUNDCRS", "SOURCECRS", "HVCOORDSYS"];
const DEGREES_PER_RADIAN = 180 / Math.PI;

function epsgCode(node: WktNode | undefined): number | undefined {
  const [authority, code] = childOf(node, "AUTHORITY", "ID")?.values ?? [];
  return authority?.toUpperCase() === "EPSG" ? Number(code) || undefined : undefined;
}

/** A node's own unit, or that of its first axis. */
function unitOf(node: WktNode | undefined, kind: "angle" | "length"): Unit | undefined {
  const keywords = ["UNIT", kind === "angle" ? "ANGLEUNIT" : "LENGTHUNIT"];
  const [name, size] =
    (childOf(node, ...keywords) ?? childOf(childOf(node, "AXIS"), ...keywords))?.values ?? [];
  if (name === undefined) return undefined;
  if (kind === "length") return { name, size: Number(size) };
  // A degree is often written to few digits.
  return { name: name.toLowerCase(), size: Number((Number(size) * DEGREES_PER_RADIAN).toPrecision(7)) };
}

/** The shift of a BOUNDCRS, whose scale is a factor and whose rotations may turn the other way. */
function boundShift(root: WktNode): number[] | undefined {
  const shift = childOf(root, "ABRIDGEDTRANSFORMATION");
  const values = childrenOf(shift, "PARAMETER").map((parameter) => Number(parameter.values[1]));
  if (values.length !== 7) return values.length === 3 ? values : undefined;
  const sign = /coordinate.frame/i.test(childOf(shift, "METHOD")?.values[0] ?? "") ? -1 : 1;
  return [...values.slice(0, 3), ...values.slice(3, 6).map((angle) => sign * angle), (values[6] - 1) * 1e6];
}

function readGeodetic(root: WktNode, base: WktNode | undefined): Geodetic {
  const datum = childOf(base, "DATUM", "GEODETICDATUM", "TRF", "ENSEMBLE");
  const ellipsoid = childOf(datum, "SPHEROID", "ELLIPSOID");
  if (!datum || !ellipsoid) throw new InputError("The CRS names no datum or no ellipsoid.");
  const meridian = childOf(base, "PRIMEM", "PRIMEMERIDIAN");
  const longitude = Number(meridian?.values[1] ?? 0) * (unitOf(meridian, "angle")?.size ?? 1);
  return recogniseDatum({
    datumName: datum.values[0] ?? "unknown",
    datumCode: epsgCode(datum),
    radiusMetres: Number(ellipsoid.values[1]) * (unitOf(ellipsoid, "length")?.size ?? 1),
    inverseFlattening: Number(ellipsoid.values[2]),
    // WKT 1 means degrees here whatever the unit, though some writers give Paris in grads.
    meridianDegrees: Math.abs(longitude - 2.5969213) < 1e-7 ? 2.33722917 : longitude,
    toWgs84: childOf(datum, "TOWGS84")?.values.map(Number) ?? boundShift(root),
  });
}

/** The first letters of the directions of the two axes, such as "en". */
function axesOf(node: WktNode): string {
  const [first, second] = childrenOf(node, "AXIS").map((axis) => axis.values[1]?.[0]?.toLowerCase());
  if (first !== second) return `${first}${second}`;
  // Around a pole both axes run along meridians, and only their names tell them apart.
  return /^(northing|\(?N\)?$)/i.test(childOf(node, "AXIS")?.values[0] ?? "") ? "ne" : "en";
}

function readProjection(node: WktNode, unit: Unit, angleUnit: Unit): ProjParameters {
  const conversion = childOf(node, "CONVERSION") ?? node;
  const parameters = childrenOf(conversion, "PARAMETER");
  const values: MethodValues = {};
  for (const parameter of parameters) {
    const role = roleOf(parameter.values[0] ?? "");
    if (!role) continue;
    const kind = kindOf(role);
    const size =
      kind === "scale" ? 1 : (unitOf(parameter, kind) ?? (kind === "angle" ? angleUnit : unit)).size;
    values[role] = Number(parameter.values[1]) * size;
  }
  const esriValue = (name: string): number =>
    Number(parameters.find((parameter) => simplifyName(parameter.values[0] ?? "") === name)?.values[1]);

  let method = childOf(conversion, "PROJECTION", "METHOD")?.values[0] ?? "unknown";
  if (/^geostationary/i.test(method) && esriValue("option") === 1) method += " sweep x";
  // Esri turns a Transverse Mercator to the south with a negative scale.
  if (values.scale === -1 && /^transverse/i.test(method))
    [method, values.scale] = ["Transverse Mercator south orientated", 1];
  const projection = projectionOf(method, values);
  if (!projection) throw unsupportedMethod(node.values[0], method);
  const axes = projection.proj === "krovak" && esriValue("xscale") === 1 ? "sw" : axesOf(node);
  return /^([sn]w|w[sn])$/.test(axes) ? { ...projection, axis: `${axes}u` } : projection;
}

function readDefinition(root: WktNode, node: WktNode): Definition {
  const isProjected = PROJECTED.includes(node.keyword);
  const base = isProjected ? childOf(node, ...GEOGRAPHIC) : node;
  const angleUnit = unitOf(base, "angle") ?? DEGREE;
  const unit = isProjected ? (unitOf(node, "length") ?? METRE) : angleUnit;
  return {
    name: node.values[0] ?? "unnamed",
    epsg: epsgCode(node),
    geodetic: readGeodetic(root, base),
    projection: isProjected ? readProjection(node, unit, angleUnit) : undefined,
    unit,
    northFirst: axesOf(node) === "ne",
  };
}

export function parseWktCrs(text: string): Crs {
  const root = parseWktTree(text);
  let node: WktNode | undefined = root;
  while (node && WRAPPERS.includes(node.keyword)) node = childOf(node, ...WRAPPERS, ...HORIZONTAL);
  const isGeocentric =
    /cartesian/i.test(childOf(node, "CS")?.values[0] ?? "") && GEOGRAPHIC.includes(node?.keyword ?? "");
  if (!node || !HORIZONTAL.includes(node.keyword) || isGeocentric || childOf(node, "DERIVINGCONVERSION")) {
    throw new InputError(
      `The CRS "${root.values[0] ?? root.keyword}" is neither geographic nor projected, so it cannot be placed on a map.`,
    );
  }
  // GDAL adds the PROJ string where WKT 1 cannot say everything.
  const [extension, projString] = childOf(node, "EXTENSION")?.values ?? [];
  if (extension === "PROJ4" && projString) return parseProjCrs(projString, node.values[0]);
  return toCrs(identify(readDefinition(root, node)));
}
