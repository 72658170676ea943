// One record of a .shp file, after ESRI's Shapefile Technical Description.
import type { Geometry, Position } from "geojson";
import { groupRings } from "../../../core/geo/rings.js";
import {
  GeometryError,
  MAX_VERTICES,
  tooManyVertices,
  validateGeometry,
} from "../../../core/geo/validate.js";
import { REPAIR } from "../table/table.js";

/** Adding 10 to a type gives it heights, and adding 20 measures. */
const [POINT, LINES, POLYGON, POINTS] = [1, 3, 5, 8];
/** The offset of the counts of parts and points, after the type and the bounding box. */
const COUNTS_AT = 36;

function requireLength(bytes: Buffer, length: number): void {
  if (length > bytes.length) throw new GeometryError("The shape is cut short.");
}

/** The heights follow the positions and their own range. */
function readPositions(bytes: Buffer, start: number, count: number, hasHeights: boolean): Position[] {
  if (count > MAX_VERTICES) throw tooManyVertices(MAX_VERTICES);
  const heightsAt = start + count * 16 + 16;
  requireLength(bytes, hasHeights ? heightsAt + count * 8 : start + count * 16);
  return Array.from({ length: count }, (_, index) => {
    const position = [bytes.readDoubleLE(start + index * 16), bytes.readDoubleLE(start + index * 16 + 8)];
    if (hasHeights) position.push(bytes.readDoubleLE(heightsAt + index * 8));
    return position;
  });
}

function readParts(bytes: Buffer, hasHeights: boolean): Position[][] {
  requireLength(bytes, COUNTS_AT + 8);
  const partCount = bytes.readUInt32LE(COUNTS_AT);
  const startsAt = COUNTS_AT + 8;
  const positionCount = bytes.readUInt32LE(COUNTS_AT + 4);
  const positions = readPositions(bytes, startsAt + partCount * 4, positionCount, hasHeights);
  const starts = Array.from({ length: partCount }, (_, index) => bytes.readUInt32LE(startsAt + index * 4));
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
    requireLength(bytes, hasHeights ? 28 : 20);
    const offsets = hasHeights ? [4, 12, 20] : [4, 12];
    return { type: "Point", coordinates: offsets.map((at) => bytes.readDoubleLE(at)) };
  }
  if (type === POINTS) {
    requireLength(bytes, COUNTS_AT + 4);
    const coordinates = readPositions(bytes, COUNTS_AT + 4, bytes.readUInt32LE(COUNTS_AT), hasHeights);
    return { type: "MultiPoint", coordinates };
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
  return validateGeometry(shape, REPAIR);
}
