import { boundingCircle } from "../../../core/geo/earth.js";
import type { LonLatBounds } from "../../../core/geo/extent.js";
import type { NearCondition } from "./term.js";

export { boundingBoxes as boxesAround } from "../../../core/geo/earth.js";
export { containsBounds as contains, growBounds as grow } from "../../../core/geo/extent.js";
export { splitAtAntimeridian } from "../../../core/geo/longitude.js";

export function circleAround(bounds: LonLatBounds): NearCondition {
  return { kind: "near", ...boundingCircle(bounds) };
}
