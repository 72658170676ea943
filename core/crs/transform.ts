import { createRequire } from "node:module";
import type Proj4 from "proj4";
import type { Converter } from "proj4";
import { errorMessage, InputError } from "../errors.js";
import { distanceMetres, METRES_PER_DEGREE } from "../geo/earth.js";
import type { Point } from "../geo/extent.js";
import { fromMercatorMetres, toMercatorMetres } from "../geo/mercator.js";
import { type Crs, isSameCrs, sharesDatum, WEB_MERCATOR, WGS84, withoutShift } from "./crs.js";
import { parseProjString } from "./proj-string.js";

/** Gives undefined for a point that is off the Earth, or that the target cannot show. */
export type Transform = (x: number, y: number) => Point | undefined;

/** Outside the outline of the world, these projections give a plausible wrong answer. A round trip detects it. */
const OUTLINED = new Set("moll sinu robin eqearth eck6 vandg bonne aeqd laea aea eqdc poly cass".split(" "));
/** These also project the far side of the Earth onto the near side. */
const ONE_SIDED = new Set(["geos", "ortho", "gnom", "tpers"]);
const ROUND_TRIP_METRES = 2000;

let loadedProj4: typeof Proj4 | undefined;

/** Loaded on first use, as WGS 84 and Web Mercator do without it. */
export function proj4(): typeof Proj4 {
  loadedProj4 ??= createRequire(import.meta.url)("proj4") as typeof Proj4;
  return loadedProj4;
}

interface Wgs84Transforms {
  toWgs84: Transform;
  fromWgs84: Transform;
}

const onEarth: Transform = (lon, lat) =>
  Number.isFinite(lon) && Math.abs(lat) <= 90 + 1e-9 ? [lon, lat] : undefined;

const WEB_MERCATOR_TRANSFORMS: Wgs84Transforms = {
  toWgs84: (x, y) => onEarth(...fromMercatorMetres(x, y)),
  fromWgs84: (lon, lat) => (Math.abs(lat) < 90 ? toMercatorMetres(lon, lat) : undefined),
};

function tryConvert(convert: Converter["forward"], x: number, y: number): Point | undefined {
  try {
    const point = convert<Point>([x, y], true);
    return Number.isFinite(point[0]) && Number.isFinite(point[1]) ? point : undefined;
  } catch {
    return undefined;
  }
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

function wgs84Transforms(crs: Crs): Wgs84Transforms {
  if (isSameCrs(crs, WGS84)) return { toWgs84: onEarth, fromWgs84: onEarth };
  if (isSameCrs(crs, WEB_MERCATOR)) return WEB_MERCATOR_TRANSFORMS;
  const converter = converterOf(crs);
  // proj4 knows no angles but degrees.
  const scale = crs.geographic ? crs.metresPerUnit / METRES_PER_DEGREE : 1;
  const toWgs84: Transform = (x, y) => {
    const point = tryConvert(converter.forward, x * scale, y * scale);
    return point && onEarth(point[0], point[1]);
  };
  const fromWgs84: Transform = (lon, lat) => {
    const point = Math.abs(lat) <= 90 ? tryConvert(converter.inverse, lon, lat) : undefined;
    return point && [point[0] / scale, point[1] / scale];
  };
  const method = parseProjString(crs.proj).proj ?? "";
  const roundTrip =
    (forward: Transform, inverse: Transform, isNear: (start: Point, end: Point) => boolean): Transform =>
    (x, y) => {
      const point = forward(x, y);
      const returned = point && inverse(point[0], point[1]);
      return returned && isNear([x, y], returned) ? point : undefined;
    };
  const isNearOnMap = (a: Point, b: Point): boolean =>
    Math.hypot(a[0] - b[0], a[1] - b[1]) * crs.metresPerUnit < ROUND_TRIP_METRES;
  const isNearOnEarth = (a: Point, b: Point): boolean => distanceMetres(a, b) < ROUND_TRIP_METRES;
  return {
    toWgs84:
      OUTLINED.has(method) || ONE_SIDED.has(method) ? roundTrip(toWgs84, fromWgs84, isNearOnMap) : toWgs84,
    fromWgs84: ONE_SIDED.has(method) ? roundTrip(fromWgs84, toWgs84, isNearOnEarth) : fromWgs84,
  };
}

/** Longitudes may come out on any copy of the world: see `worldWidth`. */
export function createTransform(from: Crs, to: Crs): Transform {
  if (isSameCrs(from, to)) return (x, y) => [x, y];
  const isShifted = !sharesDatum(from, to);
  const { toWgs84 } = wgs84Transforms(isShifted ? from : withoutShift(from));
  const { fromWgs84 } = wgs84Transforms(isShifted ? to : withoutShift(to));
  return (x, y) => {
    const lonLat = toWgs84(x, y);
    return lonLat && fromWgs84(lonLat[0], lonLat[1]);
  };
}

const CYLINDRICAL = new Set(["merc", "eqc", "cea", "mill"]);

/** The distance in x after which the world repeats, where it does: 360 for degrees. */
export function worldWidth(crs: Crs): number | undefined {
  if (crs.geographic) return Math.round(((360 * METRES_PER_DEGREE) / crs.metresPerUnit) * 1e6) / 1e6;
  const { proj = "", lon_0: center = "0" } = parseProjString(crs.proj);
  if (!CYLINDRICAL.has(proj)) return undefined;
  const project = createTransform(WGS84, crs);
  const west = project(Number(center) - 90, 0);
  const east = project(Number(center) + 90, 0);
  return west && east && 2 * Math.abs(east[0] - west[0]);
}
