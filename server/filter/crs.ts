// The coordinate systems in which a layer is offered, for `crs`, `bbox-crs` and `filter-crs`.
import type { Layer } from "../layers/layer.js";
import { LON_LAT_SRID } from "./layer-sql.js";
import { badParameter, quoted, singleValue } from "./refusal.js";

export interface OfferedCrs {
  uri: string;
  srid: number;
  /** Coordinates are written latitude or northing first. PostGIS always has x first. */
  northFirst: boolean;
}

export const CRS84: OfferedCrs = {
  uri: "http://www.opengis.net/def/crs/OGC/1.3/CRS84",
  srid: LON_LAT_SRID,
  northFirst: false,
};

const MERCATOR_SRID = 3857;
const MERCATOR_RADIUS_METRES = 6_378_137;
const EPSG_NAME =
  /^(?:https?:\/\/www\.opengis\.net\/def\/crs\/EPSG\/0\/|urn:ogc:def:crs:EPSG::|EPSG:)(\d+)$/i;
const CRS84_NAME =
  /^(?:https?:\/\/www\.opengis\.net\/def\/crs\/OGC\/1\.3\/|urn:ogc:def:crs:OGC:(?:1\.3)?:|OGC:)?CRS84$/i;

function epsg(srid: number, northFirst: boolean): OfferedCrs {
  return { uri: `http://www.opengis.net/def/crs/EPSG/0/${srid}`, srid, northFirst };
}

const ALWAYS_OFFERED = [CRS84, epsg(LON_LAT_SRID, true), epsg(MERCATOR_SRID, false)];

export function offeredCrs(_layer: Layer): OfferedCrs[] {
  return ALWAYS_OFFERED;
}

/** Absent where the table's SRID is no EPSG code. */
export function storageCrs(layer: Layer): OfferedCrs | undefined {
  return offeredCrs(layer).find(({ srid }) => srid === (layer.geometry.srid || LON_LAT_SRID));
}

export function parseCrsParameter(layer: Layer, query: URLSearchParams, parameter: string): OfferedCrs {
  const text = singleValue(query, parameter);
  const name = text?.replace(/^\[(.*)\]$/, "$1");
  if (name === undefined || CRS84_NAME.test(name)) return CRS84;
  const offered = offeredCrs(layer);
  const code = Number(EPSG_NAME.exec(name)?.[1]);
  const crs = offered.find((candidate) => candidate !== CRS84 && candidate.srid === code);
  if (crs) return crs;
  const choices = offered.map(({ uri }) => uri).join(", ");
  throw badParameter(parameter, `this layer is not offered in ${quoted(name)}. Choose from: ${choices}`);
}

/** Geometries written in the table's own CRS are compared there, and all others in degrees. */
export function comparisonSrid(layer: Layer, crs: OfferedCrs): number {
  return crs.srid === layer.geometry.srid && !layer.geometry.geography ? crs.srid : LON_LAT_SRID;
}

/** A position as the caller wrote it, as x and y in the SRID of the comparison. */
export function toComparisonXy(layer: Layer, crs: OfferedCrs, [first, second]: number[]): number[] {
  if (crs.srid !== MERCATOR_SRID || layer.geometry.srid === MERCATOR_SRID) {
    return crs.northFirst ? [second, first] : [first, second];
  }
  const radians = [first / MERCATOR_RADIUS_METRES, Math.atan(Math.sinh(second / MERCATOR_RADIUS_METRES))];
  return radians.map((angle) => (angle * 180) / Math.PI);
}
