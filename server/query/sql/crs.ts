// The coordinate systems in which a layer is offered, for `crs`, `bbox-crs` and `filter-crs`.

import { crsFromEpsg } from "../../../core/crs/index.js";
import { InputError, ParameterError } from "../../../core/errors.js";
import { singleValue } from "../../../core/filter/single-parameters.js";
import { fromMercatorMetres } from "../../../core/geo/mercator.js";
import { quote } from "../../../core/text/quoting.js";
import type { Layer } from "../../catalogue/layers/layer.js";
import { LON_LAT_SRID } from "./layer-sql.js";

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
const EPSG_NAME =
  /^(?:https?:\/\/www\.opengis\.net\/def\/crs\/EPSG\/0\/|urn:ogc:def:crs:EPSG::|EPSG:)(\d+)$/i;
const CRS84_NAME =
  /^(?:https?:\/\/www\.opengis\.net\/def\/crs\/OGC\/1\.3\/|urn:ogc:def:crs:OGC:(?:1\.3)?:|OGC:)?CRS84$/i;

function epsg(srid: number, northFirst: boolean): OfferedCrs {
  return { uri: `http://www.opengis.net/def/crs/EPSG/0/${srid}`, srid, northFirst };
}

const ALWAYS_OFFERED = [CRS84, epsg(LON_LAT_SRID, true), epsg(MERCATOR_SRID, false)];

export function offeredCrs(layer: Layer): OfferedCrs[] {
  const { srid } = layer.geometry;
  if (ALWAYS_OFFERED.some((crs) => crs.srid === srid)) return ALWAYS_OFFERED;
  try {
    const stored = crsFromEpsg(srid);
    return stored.epsg === srid ? [...ALWAYS_OFFERED, epsg(srid, stored.northFirst)] : ALWAYS_OFFERED;
  } catch (error) {
    // A database may define SRIDs of its own, which no URI names.
    if (error instanceof InputError) return ALWAYS_OFFERED;
    throw error;
  }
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
  throw new ParameterError(parameter, `this layer is not offered in ${quote(name)}. Choose from: ${choices}`);
}

/** Geometries written in the table's own CRS are compared there, and all others in degrees. */
export function comparisonSrid(layer: Layer, crs: OfferedCrs): number {
  return crs.srid === layer.geometry.srid && !layer.geometry.geography ? crs.srid : LON_LAT_SRID;
}

/** A position as the caller wrote it, as x and y in the SRID of the comparison. */
export function toComparisonXy(layer: Layer, crs: OfferedCrs, [first, second]: number[]): number[] {
  if (crs.srid === MERCATOR_SRID && layer.geometry.srid !== MERCATOR_SRID)
    return fromMercatorMetres(first, second);
  return crs.northFirst ? [second, first] : [first, second];
}
