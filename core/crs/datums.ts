// Datums, and the choice among the published shifts from each to WGS 84.
import { WGS84_RADIUS_METRES } from "../geo/earth.js";
import type { Bounds, LonLat } from "../geo/extent.js";
import { unwrapBounds } from "../geo/longitude.js";
import { type Crs, type Datum, withoutShift } from "./crs.js";
import { simplifyName } from "./methods.js";
import { rowOf, rowsOf, rowsWith } from "./registry.js";

export const WGS84_DATUM = 6326;
/** The registry's word, in place of parameters, for a shift that needs a grid file. */
const GRID = "grid";

export interface Ellipsoid {
  radiusMetres: number;
  /** 0 for a sphere. */
  inverseFlattening: number;
}

const WGS84_ELLIPSOID: Ellipsoid = { radiusMetres: WGS84_RADIUS_METRES, inverseFlattening: 298.257223563 };

/** A geodetic datum with its ellipsoid and prime meridian. */
export interface Geodetic extends Ellipsoid {
  datumName: string;
  datumCode?: number;
  meridianDegrees: number;
  /** A shift that the definition states: metres, then optionally arc-seconds and parts per million. */
  toWgs84?: number[];
}

export function ellipsoidByCode(code: string | number | undefined): Ellipsoid | undefined {
  const row = rowOf("ellipsoids", code);
  return row && { radiusMetres: Number(row[1]), inverseFlattening: Number(row[2]) };
}

export function datumByCode(code: string | number | undefined): Geodetic | undefined {
  const row = rowOf("datums", code);
  if (!row) return undefined;
  const [, datumName, ellipsoid, meridian] = row;
  return {
    ...(ellipsoidByCode(ellipsoid) as Ellipsoid),
    datumName,
    datumCode: Number(code) || undefined,
    meridianDegrees: Number(meridian),
  };
}

export function isSameEllipsoid(a: Ellipsoid, b: Ellipsoid): boolean {
  return (
    Math.abs(a.radiusMetres - b.radiusMetres) < 0.01 &&
    Math.abs(a.inverseFlattening - b.inverseFlattening) < 1e-3
  );
}

/** Finds the registry's datum for one that a file names, as Esri's files give neither a code nor a shift. */
export function recogniseDatum(geodetic: Geodetic): Geodetic {
  const name = simplifyName(geodetic.datumName.replace(/^D_/, ""));
  const codes = [geodetic.datumCode, ...Array.from(rowsWith("datums", `|${name}|`), (row) => row[0])];
  const known = codes.map(datumByCode).find((datum) => datum && isSameEllipsoid(datum, geodetic));
  // Esri has one name for a datum and its variants on other meridians, such as NTF (Paris).
  const variants = known
    ? Array.from(rowsWith("datums", `\t${known.datumName} (`), ([code]) => datumByCode(code))
    : [];
  const exact = [known, ...variants].find(
    (datum) => datum && Math.abs(datum.meridianDegrees - geodetic.meridianDegrees) < 1e-6,
  );
  const found = exact ?? (known && { ...known, meridianDegrees: geodetic.meridianDegrees });
  if (!found) return { ...geodetic, datumCode: undefined };
  // Older tools wrote a shift of all zeros where they knew of none.
  return { ...found, toWgs84: geodetic.toWgs84?.some(Boolean) ? geodetic.toWgs84 : undefined };
}

/** West, south, east and north. Across the antimeridian, east is over 180. */
export function parseArea(text: string): Bounds {
  return unwrapBounds(text.split(",").map(Number) as Bounds);
}

function covers([west, south, east, north]: Bounds, [lon, lat]: LonLat): boolean {
  return lat >= south && lat <= north && (((lon - west) % 360) + 360) % 360 <= east - west;
}

function size([west, south, east, north]: Bounds): number {
  return (east - west) * (north - south);
}

/**
 * The most accurate shift that covers a position, and of those that tie, the one for the smallest area. With no
 * position, or one that no shift covers, it is the shift for the largest area.
 */
export function chooseShift(
  datumCode: number,
  name: string,
  position?: LonLat,
): { datum: Datum; parameters?: string } {
  const shifts = Array.from(rowsOf("shifts", datumCode), ([, accuracy, area, parameters]) => ({
    accuracyMetres: Number(accuracy),
    area: parseArea(area),
    parameters,
  }));
  const local = shifts.filter((shift) => position && covers(shift.area, position));
  local.sort((a, b) => a.accuracyMetres - b.accuracyMetres || size(a.area) - size(b.area));
  shifts.sort((a, b) => size(b.area) - size(a.area) || a.accuracyMetres - b.accuracyMetres);
  const best = [...local, ...shifts].find((shift) => shift.parameters !== GRID);
  const grid = (position ? local : shifts).find((shift) => shift.parameters === GRID);
  const needsGrid = grid && grid.accuracyMetres < (best?.accuracyMetres ?? Infinity) ? true : undefined;
  return {
    datum: { epsg: datumCode, name, accuracyMetres: best?.accuracyMetres, needsGrid },
    parameters: best?.parameters,
  };
}

/** A zero shift, on an ellipsoid within millimetres of WGS 84's, would only cost time. */
export function isWorthApplying(parameters: string, ellipsoid: Ellipsoid): boolean {
  return !isSameEllipsoid(ellipsoid, WGS84_ELLIPSOID) || /[1-9]/.test(parameters);
}

/** The same CRS with the datum shift that suits a longitude and latitude best. */
export function crsAt(crs: Crs, position: LonLat): Crs {
  const geodetic = datumByCode(crs.datum?.epsg);
  if (!geodetic?.datumCode) return crs;
  const { datum, parameters } = chooseShift(geodetic.datumCode, geodetic.datumName, position);
  const shift = parameters && isWorthApplying(parameters, geodetic) ? ` +towgs84=${parameters}` : "";
  return { ...crs, datum, proj: withoutShift(crs).proj + shift };
}

/** A sentence for the user, where positions on WGS 84 are likely to be visibly off. */
export function datumWarning(crs: Crs): string | undefined {
  if (!crs.datum) return undefined;
  const { name, accuracyMetres, needsGrid } = crs.datum;
  if (needsGrid) {
    const error = accuracyMetres === undefined ? "200 m or more" : `about ${accuracyMetres} m`;
    return `The datum ${name} needs a grid file that mapsift lacks: positions may be off by ${error}.`;
  }
  if (accuracyMetres !== undefined) return undefined;
  return `No shift to WGS 84 is known for the datum "${name}", so none is applied: positions may be off by 200 m or more.`;
}

/** The warnings for a transformation. Within one datum no shift applies, so there are none. */
export function datumWarningsBetween(from: Crs, to: Crs): string[] {
  return from.datum?.name === to.datum?.name ? [] : [from, to].flatMap((crs) => datumWarning(crs) ?? []);
}
