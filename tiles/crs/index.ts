export { transformBounds } from "./bounds.js";
export type { Bounds, Crs, Point } from "./crs.js";
export { CRS84, describeCrs, isSameCrs, WEB_MERCATOR, WGS84 } from "./crs.js";
export { crsFromEpsg, parseCrs } from "./parse.js";
export { createTransform, type Transform, worldWidth } from "./transform.js";
