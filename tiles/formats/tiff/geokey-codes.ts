// The GeoKeys of GeoTIFF 1.1 (OGC 19-008r4).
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
} as const;

export const USER_DEFINED = 32767;
export const MODEL = { projected: 1, geographic: 2, geocentric: 3 } as const;
export const RASTER_TYPE = { area: 1, point: 2 } as const;
/** Starts a citation that holds the whole CRS as WKT. */
export const WKT_CITATION = "ESRI PE String = ";

/** Writers differ in whether they call an origin natural, false or the centre, so the first key present counts. */
export const PARAMETER_KEYS: Partial<Record<Role, number[]>> = {
  parallel1: [3078],
  parallel2: [3079],
  longitude: [3080, 3084, 3088, 3095],
  latitude: [3081, 3085, 3089],
  easting: [3082, 3086, 3090],
  northing: [3083, 3087, 3091],
  scale: [3092, 3093],
  azimuth: [3094],
  gridAngle: [3096],
};

/** The values of the method key, by the names of core/crs/methods.ts. */
export const METHOD_NAMES: Record<number, string | undefined> = {
  1: "Transverse Mercator",
  3: "Hotine Oblique Mercator",
  4: "Laborde Oblique Mercator",
  5: "Swiss Oblique Cylindrical",
  7: "Mercator",
  8: "Lambert Conformal Conic 2SP",
  9: "Lambert Conformal Conic 1SP",
  10: "Lambert Azimuthal Equal Area",
  11: "Albers",
  12: "Azimuthal Equidistant",
  13: "Equidistant Conic",
  14: "Stereographic",
  15: "Polar Stereographic",
  16: "Oblique Stereographic",
  17: "Equirectangular",
  18: "Cassini",
  19: "Gnomonic",
  20: "Miller Cylindrical",
  21: "Orthographic",
  22: "Polyconic",
  23: "Robinson",
  24: "Sinusoidal",
  25: "Van der Grinten",
  26: "New Zealand Map Grid",
  27: "Transverse Mercator South Orientated",
  28: "Cylindrical Equal Area",
  9815: "Hotine Oblique Mercator Azimuth Center",
};
