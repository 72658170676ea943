// Brings the geometries that a caller wrote, in any CRS on offer, into the SRID in which they are compared.
import type { LonLatBounds } from "../../../core/geo/extent.js";
import { forEachPosition } from "../../../core/geo/positions.js";
import type { Layer } from "../../catalogue/layers/layer.js";
import { comparisonSrid, type OfferedCrs, toComparisonXy } from "../sql/crs.js";
import { LON_LAT_SRID } from "../sql/layer-sql.js";
import { Cql2Error, type Expression } from "../terms/expression.js";

/** Larger than any real coordinate, and far smaller than where GEOS's arithmetic overflows. */
const MAX_COORDINATE = 1e10;
/** Nearer to zero than this, GEOS's products underflow. */
const MIN_COORDINATE = 1e-30;

function positionConverter(layer: Layer, crs: OfferedCrs, at: number): (position: number[]) => number[] {
  const inDegrees = comparisonSrid(layer, crs) === LON_LAT_SRID;
  return (position) => {
    const [x, y] = toComparisonXy(layer, crs, position);
    if (inDegrees && Math.abs(y) > 90) {
      throw new Cql2Error(`${y} is not a latitude. Check the order of the axes, and the CRS`, at);
    }
    if (Math.max(Math.abs(x), Math.abs(y)) > MAX_COORDINATE) {
      throw new Cql2Error("a coordinate lies far outside any map", at);
    }
    return [x, y].map((value) => (Math.abs(value) < MIN_COORDINATE ? 0 : value));
  };
}

export function toComparisonBox(layer: Layer, crs: OfferedCrs, box: LonLatBounds, at: number): LonLatBounds {
  const [[west, south], [east, north]] = [box.slice(0, 2), box.slice(2)].map(
    positionConverter(layer, crs, at),
  );
  // Only in degrees can a box run eastwards across the antimeridian.
  if (south > north || (west > east && comparisonSrid(layer, crs) !== LON_LAT_SRID)) {
    throw new Cql2Error("give the lower corner of the box first, then the upper one", at);
  }
  return [west, south, east, north];
}

/** Converts a geometry or a box in place, and leaves any other node alone. */
export function convertLiteral(layer: Layer, crs: OfferedCrs, node: Expression): void {
  if (node.kind === "bbox") node.box = toComparisonBox(layer, crs, node.box, node.at);
  if (node.kind !== "geometry") return;
  const convert = positionConverter(layer, crs, node.at);
  forEachPosition(node.geometry, (position) => position.splice(0, position.length, ...convert(position)));
}
