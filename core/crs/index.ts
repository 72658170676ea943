export { areaOfUse, projectedCodesMeeting } from "./area-of-use.js";
export { transformBounds } from "./bounds.js";
export type { Crs } from "./crs.js";
export { CRS84, describeCrs, isSameCrs, NO_CRS, WEB_MERCATOR, WGS84 } from "./crs.js";
export { crsAt, datumWarning, datumWarningsBetween } from "./datums.js";
export { crsFromEpsg, parseCrs } from "./parse.js";
export { createTransform, type Transform, worldWidth } from "./transform.js";
