import type { Geometry, Position } from "geojson";
import type { LonLat, LonLatBounds } from "./extent.js";

const EARTH_RADIUS_METRES = 6_371_008.8;
const RADIANS = Math.PI / 180;
const MERCATOR_LIMIT = 85.05;

export function wrapLongitude(longitude: number): number {
  return Math.abs(longitude) <= 180 ? longitude : longitude - 360 * Math.round(longitude / 360);
}

function positionsOf(geometry: Geometry): Position[] {
  switch (geometry.type) {
    case "GeometryCollection":
      return geometry.geometries.flatMap(positionsOf);
    case "Point":
      return geometry.coordinates.length > 0 ? [geometry.coordinates] : [];
    case "MultiPolygon":
      return geometry.coordinates.flat(2);
    case "Polygon":
    case "MultiLineString":
      return geometry.coordinates.flat();
    default:
      return geometry.coordinates;
  }
}

export function boundsOfGeometry(geometry: Geometry): LonLatBounds | undefined {
  let bounds: LonLatBounds | undefined;
  for (const [x, y] of positionsOf(geometry)) {
    const [west, south, east, north] = bounds ?? [x, y, x, y];
    bounds = [Math.min(west, x), Math.min(south, y), Math.max(east, x), Math.max(north, y)];
  }
  return bounds;
}

/** Where a popup points: at a line's middle vertex, or the middle of anything else. */
export function anchorOf(geometry: Geometry): LonLat | undefined {
  const bounds = boundsOfGeometry(geometry);
  if (!bounds) return undefined;
  if (geometry.type.endsWith("Polygon")) return [(bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2];
  const positions = positionsOf(geometry);
  const [longitude, latitude] = positions[Math.floor(positions.length / 2)];
  return [longitude, latitude];
}

/** Bounds that Web Mercator can show, with east past 180 where they cross that meridian. */
export function showable([west, south, east, north]: LonLatBounds): LonLatBounds {
  const clamp = (latitude: number): number => Math.max(-MERCATOR_LIMIT, Math.min(MERCATOR_LIMIT, latitude));
  return [west, clamp(south), east < west ? east + 360 : east, clamp(north)];
}

/** As the API takes it: west is greater than east across the antimeridian. */
export function bboxParameter([west, south, east, north]: LonLatBounds): string {
  const [left, right] = east - west >= 360 ? [-180, 180] : [wrapLongitude(west), wrapLongitude(east)];
  const edges = [left, Math.max(south, -90), right, Math.min(north, 90)];
  return edges.map((degrees) => Number(degrees.toFixed(6))).join(",");
}

export function distanceMetres([lon1, lat1]: LonLat, [lon2, lat2]: LonLat): number {
  const northSouth = Math.sin(((lat2 - lat1) * RADIANS) / 2) ** 2;
  const eastWest = Math.sin(((lon2 - lon1) * RADIANS) / 2) ** 2;
  const haversine = northSouth + eastWest * Math.cos(lat1 * RADIANS) * Math.cos(lat2 * RADIANS);
  return 2 * EARTH_RADIUS_METRES * Math.asin(Math.min(1, Math.sqrt(haversine)));
}

/** A closed ring of the positions at that distance on the sphere. */
export function circleAround([longitude, latitude]: LonLat, radiusMetres: number): LonLat[] {
  const arc = Math.min(radiusMetres / EARTH_RADIUS_METRES, Math.PI);
  const [sin, cos] = [Math.sin(latitude * RADIANS), Math.cos(latitude * RADIANS)];
  return Array.from({ length: 97 }, (_, step) => {
    const bearing = ((step % 96) / 96) * 2 * Math.PI;
    const sinLatitude = sin * Math.cos(arc) + cos * Math.sin(arc) * Math.cos(bearing);
    const turn = Math.atan2(Math.sin(bearing) * Math.sin(arc) * cos, Math.cos(arc) - sin * sinLatitude);
    return [longitude + turn / RADIANS, Math.asin(sinLatitude) / RADIANS];
  });
}
