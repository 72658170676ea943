// The GeoKeys of GeoTIFF 1.1 (OGC 19-008r4), for reading and for writing.
import type { Role } from "../../../core/crs/methods.js";

export const KEY = {
  modelType: 1024,
  rasterType: 1025,
  citation: 1026,
  geographicCrs: 2048,
  geographicCitation: 2049,
  datum: 2050,
  meridian: 2051,
  angleUnit: 2054,
  angleUnitRadians: 2055,
  ellipsoid: 2056,
  semiMajorAxis: 2057,
  semiMinorAxis: 2058,
  inverseFlattening: 2059,
  meridianLongitude: 2061,
  toWgs84: 2062,
  projectedCrs: 3072,
  projectedCitation: 3073,
  conversion: 3074,
  method: 3075,
  lengthUnit: 3076,
  lengthUnitMetres: 3077,
  parallel1: 3078,
  parallel2: 3079,
  originLongitude: 3080,
  originLatitude: 3081,
  falseEasting: 3082,
  falseNorthing: 3083,
  falseOriginLongitude: 3084,
  falseOriginLatitude: 3085,
  falseOriginEasting: 3086,
  falseOriginNorthing: 3087,
  centerLongitude: 3088,
  centerLatitude: 3089,
  centerEasting: 3090,
  centerNorthing: 3091,
  originScale: 3092,
  centerScale: 3093,
  azimuth: 3094,
  poleLongitude: 3095,
  gridAngle: 3096,
} as const;

export const USER_DEFINED = 32767;
export const MODEL = { projected: 1, geographic: 2, geocentric: 3 } as const;
export const RASTER_TYPE = { area: 1, point: 2 } as const;
/** Starts a citation that holds the whole CRS as WKT. */
export const WKT_CITATION = "ESRI PE String = ";

/** Writers differ in whether they call an origin natural, false or the centre, so the first key present counts. */
export const PARAMETER_KEYS: Partial<Record<Role, number[]>> = {
  parallel1: [KEY.parallel1],
  parallel2: [KEY.parallel2],
  longitude: [KEY.originLongitude, KEY.falseOriginLongitude, KEY.centerLongitude, KEY.poleLongitude],
  latitude: [KEY.originLatitude, KEY.falseOriginLatitude, KEY.centerLatitude],
  easting: [KEY.falseEasting, KEY.falseOriginEasting, KEY.centerEasting],
  northing: [KEY.falseNorthing, KEY.falseOriginNorthing, KEY.centerNorthing],
  scale: [KEY.originScale, KEY.centerScale],
  azimuth: [KEY.azimuth],
  gridAngle: [KEY.gridAngle],
};

const PARALLELS = { lat_1: KEY.parallel1, lat_2: KEY.parallel2 };
const FALSE_OFFSET = { x_0: KEY.falseEasting, y_0: KEY.falseNorthing };
const NATURAL_ORIGIN = { ...FALSE_OFFSET, lon_0: KEY.originLongitude, lat_0: KEY.originLatitude };
const CENTER = { ...FALSE_OFFSET, lon_0: KEY.centerLongitude, lat_0: KEY.centerLatitude };
const FALSE_ORIGIN = {
  lon_0: KEY.falseOriginLongitude,
  lat_0: KEY.falseOriginLatitude,
  x_0: KEY.falseOriginEasting,
  y_0: KEY.falseOriginNorthing,
};

/**
 * By the value of the method key, its name in core/crs/methods.ts. A method that is also written has its PROJ name
 * and the key of each PROJ parameter. Any other projection is written as WKT.
 */
export const METHODS: Record<number, [name: string, proj?: string, keys?: Record<string, number>]> = {
  1: ["Transverse Mercator", "tmerc", { ...NATURAL_ORIGIN, k: KEY.originScale }],
  3: ["Hotine Oblique Mercator"],
  4: ["Laborde Oblique Mercator"],
  5: ["Swiss Oblique Cylindrical"],
  7: ["Mercator"],
  8: ["Lambert Conformal Conic 2SP", "lcc", { ...PARALLELS, ...FALSE_ORIGIN }],
  9: ["Lambert Conformal Conic 1SP"],
  10: ["Lambert Azimuthal Equal Area", "laea", CENTER],
  11: ["Albers", "aea", { ...PARALLELS, ...NATURAL_ORIGIN }],
  12: ["Azimuthal Equidistant", "aeqd", CENTER],
  13: ["Equidistant Conic"],
  14: ["Stereographic"],
  15: ["Polar Stereographic"],
  16: ["Oblique Stereographic", "sterea", { ...NATURAL_ORIGIN, k: KEY.originScale }],
  17: ["Equirectangular"],
  18: ["Cassini"],
  19: ["Gnomonic"],
  20: ["Miller Cylindrical"],
  21: ["Orthographic"],
  22: ["Polyconic"],
  23: ["Robinson"],
  24: ["Sinusoidal", "sinu", { ...FALSE_OFFSET, lon_0: KEY.centerLongitude }],
  25: ["Van der Grinten"],
  26: ["New Zealand Map Grid"],
  27: ["Transverse Mercator South Orientated"],
  28: ["Cylindrical Equal Area"],
  9815: ["Hotine Oblique Mercator Azimuth Center"],
};
