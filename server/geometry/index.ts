export { forEachPosition, geometryBounds, isEmptyGeometry } from "./positions.js";
export { GeometryError, type GeometryOptions, MAX_VERTICES, validateGeometry } from "./validate.js";
export { parseWkb, toWkb } from "./wkb.js";
export { parseWkt, readWkt, WktError } from "./wkt.js";
