import type { Geometry, Position } from "geojson";
import type { Transform } from "../../../core/crs/index.js";
import { GeometryError } from "../../../core/geo/validate.js";

function toLonLat([x, y]: Position, transform: Transform): Position {
  const lonLat = transform(x, y);
  if (lonLat) return lonLat;
  throw new GeometryError(`The position ${x}, ${y} lies outside the CRS.`);
}

/** Where a segment crosses the antimeridian, the longitudes run on past it and do not jump. */
function reprojectLine(line: Position[], transform: Transform): Position[] {
  const lonLats = line.map((position) => toLonLat(position, transform));
  let turns = 0;
  return lonLats.map(([lon, lat], index) => {
    const lastLon = lonLats[index - 1]?.[0] ?? lon;
    if (Math.abs(lon - lastLon) > 180) {
      // A long segment that really runs the other way round has its middle between its ends.
      const [from, to] = [line[index - 1], line[index]];
      const [middle] = transform((from[0] + to[0]) / 2, (from[1] + to[1]) / 2) ?? [lon];
      if (Math.abs(middle - (lon + lastLon) / 2) > 90) turns += Math.sign(lastLon - lon);
    }
    return [lon + turns * 360, lat];
  });
}

/** A ring that goes round a pole ends a whole turn from its start, and is closed over that pole. */
function reprojectRing(ring: Position[], transform: Transform): Position[] {
  const line = reprojectLine(ring, transform);
  const [first, last] = [line[0], line[line.length - 1]];
  if (first[0] === last[0]) return line;
  const pole = Math.sign(first[1]) * 90;
  return [...line, [last[0], pole], [first[0], pole], first];
}

export function reproject(geometry: Geometry, transform: Transform): Geometry {
  if (geometry.type === "GeometryCollection") {
    return { ...geometry, geometries: geometry.geometries.map((member) => reproject(member, transform)) };
  }
  if (geometry.coordinates.length === 0) return geometry;
  const polygon = (rings: Position[][]): Position[][] => rings.map((ring) => reprojectRing(ring, transform));
  switch (geometry.type) {
    case "Point":
      return { ...geometry, coordinates: toLonLat(geometry.coordinates, transform) };
    case "MultiPoint":
      return { ...geometry, coordinates: geometry.coordinates.map((point) => toLonLat(point, transform)) };
    case "LineString":
      return { ...geometry, coordinates: reprojectLine(geometry.coordinates, transform) };
    case "MultiLineString":
      return { ...geometry, coordinates: geometry.coordinates.map((line) => reprojectLine(line, transform)) };
    case "Polygon":
      return { ...geometry, coordinates: polygon(geometry.coordinates) };
    case "MultiPolygon":
      return { ...geometry, coordinates: geometry.coordinates.map(polygon) };
  }
}
