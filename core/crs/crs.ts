import { METRES_PER_DEGREE } from "../geo/earth.js";

/**
 * A coordinate reference system, as plain data that is stored as JSON. Everywhere in mapsift x is the easting
 * or longitude and y the northing or latitude, whatever `northFirst` says.
 */
export interface Crs {
  epsg?: number;
  name: string;
  /** A PROJ string that needs no grid file. A datum shift is written out in `+towgs84`. */
  proj: string;
  geographic: boolean;
  /** Such as "degree", "metre" or "US survey foot". */
  unit: string;
  /** For an angle, along the equator. */
  metresPerUnit: number;
  /** The authority lists latitude or northing first, as WMS 1.3.0 and OGC API Features then do. */
  northFirst: boolean;
  /** Absent for WGS 84, and where the definition itself states the shift to it. */
  datum?: Datum;
}

export interface Datum {
  epsg?: number;
  name: string;
  /** How far positions may be off after the shift in `proj`. Absent when no shift is known. */
  accuracyMetres?: number;
  /** A grid file, which mapsift does not carry, would do better. */
  needsGrid?: boolean;
}

export const WGS84: Crs = {
  epsg: 4326,
  name: "WGS 84",
  proj: "+proj=longlat +datum=WGS84",
  geographic: true,
  unit: "degree",
  metresPerUnit: METRES_PER_DEGREE,
  northFirst: true,
};

/** WGS 84 with longitude first. */
export const CRS84: Crs = { ...WGS84, name: "WGS 84 (CRS84)", northFirst: false };

export const WEB_MERCATOR: Crs = {
  epsg: 3857,
  name: "WGS 84 / Pseudo-Mercator",
  proj: "+proj=merc +a=6378137 +b=6378137 +lat_ts=0 +lon_0=0 +x_0=0 +y_0=0 +k=1 +units=m +nadgrids=@null",
  geographic: false,
  unit: "metre",
  metresPerUnit: 1,
  northFirst: false,
};

/** Stands in where an image has no CRS and none is needed. It cannot be transformed. */
export const NO_CRS: Crs = {
  name: "none",
  proj: "",
  geographic: false,
  unit: "unit",
  metresPerUnit: 1,
  northFirst: false,
};

/** No shift applies between two systems on one datum, even if they would use different shifts to WGS 84. */
export function sharesDatum(a: Crs, b: Crs): boolean {
  return a.datum?.epsg !== undefined && a.datum.epsg === b.datum?.epsg;
}

export function withoutShift(crs: Crs): Crs {
  return { ...crs, proj: crs.proj.replace(/ \+towgs84=\S+/, "") };
}

/** Whether coordinates mean the same in both. Names and the authority's axis order do not count. */
export function isSameCrs(a: Crs, b: Crs): boolean {
  if (a.metresPerUnit !== b.metresPerUnit) return false;
  return a.proj === b.proj || (sharesDatum(a, b) && withoutShift(a).proj === withoutShift(b).proj);
}

/** For messages: "EPSG:3765 (HTRS96 / Croatia TM)". */
export function describeCrs(crs: Crs): string {
  return crs.epsg ? `EPSG:${crs.epsg} (${crs.name})` : crs.name;
}

/** For documents that programs read: "EPSG:3765", or a PROJ string where there is no code. */
export function crsIdentifier(crs: Crs): string {
  return crs.epsg ? `EPSG:${crs.epsg}` : crs.proj;
}
