// One record of a .shp file, after ESRI's Shapefile Technical Description.
import type { Geometry, Position } from "geojson";
import { groupRings } from "../../../core/geo/rings.js";
import {
  GeometryError,
  MAX_VERTICES,
  tooManyVertices,
  validateGeometry,
} from "../../../core/geo/validate.js";
import { MEND } from "../table/table.js";

/** Adding 10 to a type gives it heights, and adding 20 measures. */
const [POINT, LINES, POLYGON, POINTS] = [1, 3, 5, 8];
/** After the type and the bounding box. */
const COUNTS_AT = 36;

function need(bytes: Buffer, length: number): void {
  if (length > bytes.length) throw new GeometryError("The shape is cut short.");
}

/** The heights follow the positions and their own range. */
function readPositions(bytes: Buffer, start: number, count: number, hasHeights: boolean): Position[] {
  if (count > MAX_VERTICES) throw tooManyVertices(MAX_VERTICES);
  const heightsAt = start + count * 16 + 16;
  need(bytes, hasHeights ? heightsAt + count * 8 : start + count * 16);
  return Array.from({ length: count }, (_, index) => {
    const position = [bytes.readDoubleLE(start + index * 16), bytes.readDoubleLE(start + index * 16 + 8)];
    if (hasHeights) position.push(bytes.readDoubleLE(heightsAt + index * 8));
    return position;
  });
}

function readParts(bytes: Buffer, hasHeights: boolean): Position[][] {
  need(bytes, COUNTS_AT + 8);
  const partCount = bytes.readUInt32LE(COUNTS_AT);
  const positions = readPositions(
    bytes,
    COUNTS_AT + 8 + partCount * 4,
    bytes.readUInt32LE(COUNTS_AT + 4),
    hasHeights,
  );
  const starts = Array.from({ length: partCount }, (_, index) =>
    bytes.readUInt32LE(COUNTS_AT + 8 + index * 4),
  );
  if (starts.some((start, index) => start < starts[index - 1]))
    throw new GeometryError("The shape's parts are out of order.");
  return starts
    .map((start, index) => positions.slice(start, starts[index + 1]))
    .filter((part) => part.length > 0);
}

function readShape(bytes: Buffer, code: number): Geometry {
  const hasHeights = Math.floor(code / 10) === 1;
  const type = code < 30 ? code % 10 : code;
  if (type === POINT) {
    need(bytes, hasHeights ? 28 : 20);
    return {
      type: "Point",
      coordinates: (hasHeights ? [4, 12, 20] : [4, 12]).map((at) => bytes.readDoubleLE(at)),
    };
  }
  if (type === POINTS) {
    need(bytes, COUNTS_AT + 4);
    return {
      type: "MultiPoint",
      coordinates: readPositions(bytes, COUNTS_AT + 4, bytes.readUInt32LE(COUNTS_AT), hasHeights),
    };
  }
  if (type !== LINES && type !== POLYGON)
    throw new GeometryError(`Shape type ${code} is no point, line or polygon.`);
  const parts = readParts(bytes, hasHeights);
  if (type === LINES) {
    return parts.length === 1
      ? { type: "LineString", coordinates: parts[0] }
      : { type: "MultiLineString", coordinates: parts };
  }
  const polygons = groupRings(parts);
  return polygons.length === 1
    ? { type: "Polygon", coordinates: polygons[0] }
    : { type: "MultiPolygon", coordinates: polygons };
}

export function parseShape(bytes: Buffer): Geometry | undefined {
  const code = bytes.length >= 4 ? bytes.readUInt32LE(0) : 0;
  if (code === 0) return undefined;
  const shape = readShape(bytes, code);
  // ESRI's programs write an empty point with "no data", which is any number below -1e38.
  if (shape.type === "Point" && !(shape.coordinates[0] > -1e38)) return undefined;
  return validateGeometry(shape, MEND);
}
