// Brings longitudes into -180..180, cutting the lines and polygons that cross the antimeridian.
import type { Geometry, Position } from "geojson";
import { encloses } from "./rings.js";

/** Files often hold 180.00000000000006. A longitude this little past 180 is not wrapped. */
export const SLACK_DEGREES = 1e-6;

type Line = Position[];

function shift(line: Line, degrees: number): Line {
  // Rounding drops the noise of the subtraction, so that 181.62 becomes -178.38.
  return degrees === 0 ? line : line.map(([x, y]) => [Number((x + degrees).toFixed(12)), y]);
}

function westOf(line: Line): number {
  return line.reduce((west, [x]) => Math.min(west, x), Infinity);
}

function crosses(line: Line): boolean {
  return line.some(([x]) => x > 180 + SLACK_DEGREES);
}

/** Shifts the line by a multiple of 360, so that its west edge lies less than 360 degrees east of `west`. */
function shiftEastOf(line: Line, west: number): Line {
  const isInPlace = west === -180 && westOf(line) >= -180 - SLACK_DEGREES && !crosses(line);
  return isInPlace ? line : shift(line, -360 * Math.floor((westOf(line) - west + SLACK_DEGREES) / 360));
}

function crossing([x1, y1]: Position, [x2, y2]: Position): Position {
  return [180, y1 + ((y2 - y1) * (180 - x1)) / (x2 - x1)];
}

/** The sections of a line on one side of 180: -1 is west and 1 east. */
function sectionsOnSide(line: Line, side: number): Line[] {
  const found: Line[] = [];
  const isInside = ([x]: Position): boolean => (x - 180) * side > 0;
  line.forEach((position, index) => {
    const previous = line[index - 1];
    const wasInside = previous !== undefined && isInside(previous);
    if (isInside(position) && !wasInside) found.push(previous ? [crossing(previous, position)] : []);
    if (isInside(position)) found[found.length - 1].push(position);
    else if (wasInside) found[found.length - 1].push(crossing(previous, position));
  });
  return found;
}

function wrapLine(original: Line): Line[] {
  const line = shiftEastOf(original, -180);
  if (!crosses(line)) return [line];
  return [...sectionsOnSide(line, -1), ...sectionsOnSide(line, 1).map((section) => shift(section, -360))];
}

/**
 * Closes the sections of a cut polygon into rings. With the crossings sorted by latitude, the meridian is inside the
 * polygon between the first and second, the third and fourth, and so on: each such pair is joined.
 */
function joinSections(open: Line[]): Line[] {
  const ends = open.flatMap((line) => [line, line.toReversed()].map((from) => ({ line, from })));
  ends.sort((one, other) => one.from[0][1] - other.from[0][1]);
  const across = new Map(ends.map(({ from }, index) => [from[0], ends[index ^ 1]]));
  const unused = new Set(open);
  const rings: Line[] = [];
  for (const start of unused) {
    const parts: Line[] = [];
    for (let next = { line: start, from: start }; unused.delete(next.line); ) {
      parts.push(next.from);
      next = across.get(next.from[next.from.length - 1]) ?? next;
    }
    rings.push([...parts.flat(), start[0]]);
  }
  return rings;
}

function polygonSide(rings: Line[], side: number): Line[][] {
  const open: Line[] = [];
  const holes: Line[] = [];
  for (const ring of rings) {
    const outside = ring.findIndex(([x]) => (x - 180) * side <= 0);
    if (outside < 0) holes.push(ring);
    else open.push(...sectionsOnSide([...ring.slice(outside, -1), ...ring.slice(0, outside + 1)], side));
  }
  return joinSections(open).map((outer) => [outer, ...holes.filter((hole) => encloses(outer, hole))]);
}

function wrapPolygon([original, ...holes]: Line[]): Line[][] {
  const outer = shiftEastOf(original, -180);
  const rings = [outer, ...holes.map((hole) => shiftEastOf(hole, westOf(outer)))];
  if (!crosses(outer)) return [rings];
  const eastern = polygonSide(rings, 1).map((polygon) => polygon.map((ring) => shift(ring, -360)));
  return [...polygonSide(rings, -1), ...eastern];
}

export function wrapGeometry(geometry: Geometry): Geometry {
  if (geometry.type === "GeometryCollection") {
    return { type: geometry.type, geometries: geometry.geometries.map(wrapGeometry) };
  }
  if (geometry.coordinates.length === 0) return geometry;
  switch (geometry.type) {
    case "Point":
      return { type: "Point", coordinates: shiftEastOf([geometry.coordinates], -180)[0] };
    case "MultiPoint":
      return {
        type: "MultiPoint",
        coordinates: geometry.coordinates.flatMap((point) => shiftEastOf([point], -180)),
      };
    case "MultiLineString":
      return { type: "MultiLineString", coordinates: geometry.coordinates.flatMap(wrapLine) };
    case "MultiPolygon":
      return { type: "MultiPolygon", coordinates: geometry.coordinates.flatMap(wrapPolygon) };
    case "LineString": {
      const lines = wrapLine(geometry.coordinates);
      if (lines.length === 1) return { type: "LineString", coordinates: lines[0] };
      return { type: "MultiLineString", coordinates: lines };
    }
    case "Polygon": {
      const polygons = wrapPolygon(geometry.coordinates);
      if (polygons.length === 1) return { type: "Polygon", coordinates: polygons[0] };
      return { type: "MultiPolygon", coordinates: polygons };
    }
  }
}
