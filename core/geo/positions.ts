import type { Geometry, Position } from "geojson";

/** Visits the positions themselves, so that `visit` may change them. */
export function forEachPosition(geometry: Geometry, visit: (position: Position) => void): void {
  switch (geometry.type) {
    case "Point":
      if (geometry.coordinates.length > 0) visit(geometry.coordinates);
      break;
    case "MultiPoint":
    case "LineString":
      for (const position of geometry.coordinates) visit(position);
      break;
    case "MultiLineString":
    case "Polygon":
      for (const line of geometry.coordinates) for (const position of line) visit(position);
      break;
    case "MultiPolygon":
      for (const coordinates of geometry.coordinates)
        forEachPosition({ type: "Polygon", coordinates }, visit);
      break;
    case "GeometryCollection":
      for (const member of geometry.geometries) forEachPosition(member, visit);
  }
}

export function isEmptyGeometry(geometry: Geometry): boolean {
  if (geometry.type === "GeometryCollection") return geometry.geometries.every(isEmptyGeometry);
  return geometry.coordinates.length === 0;
}

/** Least x, least y, greatest x and greatest y. Those of an empty geometry are infinite, and inverted. */
export function geometryBounds(geometry: Geometry): [number, number, number, number] {
  const bounds: [number, number, number, number] = [Infinity, Infinity, -Infinity, -Infinity];
  forEachPosition(geometry, (position) => {
    bounds[0] = Math.min(bounds[0], position[0]);
    bounds[1] = Math.min(bounds[1], position[1]);
    bounds[2] = Math.max(bounds[2], position[0]);
    bounds[3] = Math.max(bounds[3], position[1]);
  });
  return bounds;
}
