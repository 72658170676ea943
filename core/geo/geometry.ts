export { circleAround, distanceMetres } from "./earth.js";
export { bboxParameter, wrapLongitude } from "./longitude.js";
export { clampToMercator as showable } from "./mercator.js";
export { anchorOf, boundsOfGeometry } from "./positions.js";
