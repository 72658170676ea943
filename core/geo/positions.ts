import type { Geometry, Position } from "geojson";
import { type Bounds, boundsCenter, extendBounds, type Point } from "./extent.js";

/** Passes the positions themselves and not copies, so `visit` may change them. */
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

/** The members of a collection, or the parts of a multi-geometry as geometries of their own. */
export function membersOf(geometry: Geometry): Geometry[] {
  if (geometry.type === "GeometryCollection") return geometry.geometries;
  const type = geometry.type.slice("Multi".length);
  return geometry.coordinates.map((coordinates) => ({ type, coordinates }) as Geometry);
}

export function isEmptyGeometry(geometry: Geometry): boolean {
  if (geometry.type === "GeometryCollection") return geometry.geometries.every(isEmptyGeometry);
  return geometry.coordinates.length === 0;
}

/** The bounds of an empty geometry are infinite and inverted. */
export function geometryBounds(geometry: Geometry): Bounds {
  const bounds: Bounds = [Infinity, Infinity, -Infinity, -Infinity];
  forEachPosition(geometry, (position) => extendBounds(bounds, position));
  return bounds;
}

/** As `geometryBounds`, but undefined for an empty geometry. */
export function boundsOfGeometry(geometry: Geometry): Bounds | undefined {
  const bounds = geometryBounds(geometry);
  return bounds[0] <= bounds[2] ? bounds : undefined;
}

/** Where a popup points: at the centre of a polygon's bounds, or at the middle vertex of anything else. */
export function anchorOf(geometry: Geometry): Point | undefined {
  const bounds = boundsOfGeometry(geometry);
  if (!bounds) return undefined;
  if (geometry.type.endsWith("Polygon")) return boundsCenter(bounds);
  const positions: Position[] = [];
  forEachPosition(geometry, (position) => positions.push(position));
  const [x, y] = positions[Math.floor(positions.length / 2)];
  return [x, y];
}
