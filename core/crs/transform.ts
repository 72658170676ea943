import { createRequire } from "node:module";
import type Proj4 from "proj4";
import type { Converter } from "proj4";
import { errorMessage, InputError } from "../errors.js";
import {
  type Crs,
  isSameCrs,
  METRES_PER_DEGREE,
  type Point,
  sharesDatum,
  WEB_MERCATOR,
  WGS84,
  WGS84_RADIUS_METRES,
  withoutShift,
} from "./crs.js";
import { parseProjString } from "./proj-string.js";

/** Gives undefined for a point that is off the Earth, or that the target cannot show. */
export type Transform = (x: number, y: number) => Point | undefined;

const RADIANS = Math.PI / 180;
/** Beyond their outline these give a plausible wrong answer, which only the way back reveals. */
const OUTLINED = new Set("moll sinu robin eqearth eck6 vandg bonne aeqd laea aea eqdc poly cass".split(" "));
/** These also show the far side of the Earth through the near one. */
const ONE_SIDED = new Set(["geos", "ortho", "gnom", "tpers"]);
const ROUND_TRIP_METRES = 2000;

let loadedProj4: typeof Proj4 | undefined;

/** Loaded on first use, as WGS 84 and Web Mercator do without it. */
export function proj4(): typeof Proj4 {
  loadedProj4 ??= createRequire(import.meta.url)("proj4") as typeof Proj4;
  return loadedProj4;
}

interface Wgs84Link {
  toWgs84: Transform;
  fromWgs84: Transform;
}

const onEarth: Transform = (lon, lat) =>
  Number.isFinite(lon) && Math.abs(lat) <= 90 + 1e-9 ? [lon, lat] : undefined;

const WEB_MERCATOR_LINK: Wgs84Link = {
  toWgs84: (x, y) => onEarth(x / METRES_PER_DEGREE, Math.atan(Math.sinh(y / WGS84_RADIUS_METRES)) / RADIANS),
  fromWgs84(lon, lat) {
    if (!(Math.abs(lat) < 90)) return undefined;
    return [lon * METRES_PER_DEGREE, Math.asinh(Math.tan(lat * RADIANS)) * WGS84_RADIUS_METRES];
  },
};

function attempt(
  convert: (point: Point, enforceAxis: boolean) => Point,
  x: number,
  y: number,
): Point | undefined {
  try {
    const point = convert([x, y], true);
    return Number.isFinite(point[0]) && Number.isFinite(point[1]) ? point : undefined;
  } catch {
    return undefined;
  }
}

function isNearOnEarth([lon, lat]: Point, [otherLon, otherLat]: Point): boolean {
  const across = 2 * Math.sin(((lon - otherLon) * RADIANS) / 2) * Math.cos(lat * RADIANS);
  return Math.hypot(across, (lat - otherLat) * RADIANS) * WGS84_RADIUS_METRES < ROUND_TRIP_METRES;
}

function converterOf(crs: Crs): Converter {
  try {
    return proj4()(crs.proj, "WGS84");
  } catch (error) {
    throw new InputError(
      `The CRS "${crs.name}" has parameters that cannot be used (${errorMessage(error)}).`,
    );
  }
}

function linkToWgs84(crs: Crs): Wgs84Link {
  if (isSameCrs(crs, WGS84)) return { toWgs84: onEarth, fromWgs84: onEarth };
  if (isSameCrs(crs, WEB_MERCATOR)) return WEB_MERCATOR_LINK;
  const converter = converterOf(crs);
  // proj4 knows no angles but degrees.
  const scale = crs.geographic ? crs.metresPerUnit / METRES_PER_DEGREE : 1;
  const toWgs84: Transform = (x, y) => {
    const point = attempt(converter.forward, x * scale, y * scale);
    return point && onEarth(point[0], point[1]);
  };
  const fromWgs84: Transform = (lon, lat) => {
    const point = Math.abs(lat) <= 90 ? attempt(converter.inverse, lon, lat) : undefined;
    return point && [point[0] / scale, point[1] / scale];
  };
  const method = parseProjString(crs.proj).proj ?? "";
  const roundTrip =
    (there: Transform, back: Transform, isNear: (start: Point, end: Point) => boolean): Transform =>
    (x, y) => {
      const point = there(x, y);
      const returned = point && back(point[0], point[1]);
      return returned && isNear([x, y], returned) ? point : undefined;
    };
  const isNearOnMap = (a: Point, b: Point): boolean =>
    Math.hypot(a[0] - b[0], a[1] - b[1]) * crs.metresPerUnit < ROUND_TRIP_METRES;
  return {
    toWgs84:
      OUTLINED.has(method) || ONE_SIDED.has(method) ? roundTrip(toWgs84, fromWgs84, isNearOnMap) : toWgs84,
    fromWgs84: ONE_SIDED.has(method) ? roundTrip(fromWgs84, toWgs84, isNearOnEarth) : fromWgs84,
  };
}

/** Longitudes may come out on any turn of the globe: see `worldWidth`. */
export function createTransform(from: Crs, to: Crs): Transform {
  if (isSameCrs(from, to)) return (x, y) => [x, y];
  const isShifted = !sharesDatum(from, to);
  const { toWgs84 } = linkToWgs84(isShifted ? from : withoutShift(from));
  const { fromWgs84 } = linkToWgs84(isShifted ? to : withoutShift(to));
  return (x, y) => {
    const lonLat = toWgs84(x, y);
    return lonLat && fromWgs84(lonLat[0], lonLat[1]);
  };
}

const CYLINDRICAL = new Set(["merc", "eqc", "cea", "mill"]);

/** The distance in x after which the world repeats, where it does: 360 for degrees. */
export function worldWidth(crs: Crs): number | undefined {
  if (crs.geographic) return Math.round(((360 * METRES_PER_DEGREE) / crs.metresPerUnit) * 1e6) / 1e6;
  const { proj = "", lon_0: centre = "0" } = parseProjString(crs.proj);
  if (!CYLINDRICAL.has(proj)) return undefined;
  const project = createTransform(WGS84, crs);
  const west = project(Number(centre) - 90, 0);
  const east = project(Number(centre) + 90, 0);
  return west && east && 2 * Math.abs(east[0] - west[0]);
}
