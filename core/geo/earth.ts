// The size of the Earth, and distances and circles on it.
import { boundsCenter, type LonLat, type LonLatBounds } from "./extent.js";
import { splitAtAntimeridian } from "./longitude.js";

export const RADIANS_PER_DEGREE = Math.PI / 180;
/** At the equator. It is also the radius of Web Mercator's sphere. */
export const WGS84_RADIUS_METRES = 6378137;
/** Along the equator. */
export const METRES_PER_DEGREE = (WGS84_RADIUS_METRES * Math.PI) / 180;

const MEAN_RADIUS_METRES = 6_371_008.8;
/** On the ellipsoid, the length of a degree of latitude always lies between these. */
const MIN_DEGREE_METRES = 110_500;
const MAX_DEGREE_METRES = 111_700;
const CIRCLE_SEGMENTS = 96;

export interface Circle {
  lon: number;
  lat: number;
  radiusMetres: number;
}

const sin = (degrees: number): number => Math.sin(degrees * RADIANS_PER_DEGREE);
const cos = (degrees: number): number => Math.cos(degrees * RADIANS_PER_DEGREE);

/** The great-circle distance on the mean sphere, by the haversine formula. */
export function distanceMetres([lon1, lat1]: LonLat, [lon2, lat2]: LonLat): number {
  const haversine = sin((lat2 - lat1) / 2) ** 2 + sin((lon2 - lon1) / 2) ** 2 * cos(lat1) * cos(lat2);
  return 2 * MEAN_RADIUS_METRES * Math.asin(Math.min(1, Math.sqrt(haversine)));
}

/** A closed ring of positions at that distance on the mean sphere. */
export function circleAround([lon, lat]: LonLat, radiusMetres: number): LonLat[] {
  const arc = Math.min(radiusMetres / MEAN_RADIUS_METRES, Math.PI);
  return Array.from({ length: CIRCLE_SEGMENTS + 1 }, (_, step) => {
    const bearing = ((step % CIRCLE_SEGMENTS) / CIRCLE_SEGMENTS) * 2 * Math.PI;
    const sinLat = sin(lat) * Math.cos(arc) + cos(lat) * Math.sin(arc) * Math.cos(bearing);
    const turn = Math.atan2(Math.sin(bearing) * Math.sin(arc) * cos(lat), Math.cos(arc) - sin(lat) * sinLat);
    return [lon + turn / RADIANS_PER_DEGREE, Math.asin(sinLat) / RADIANS_PER_DEGREE];
  });
}

/** One or two boxes that hold the whole of a circle on the ellipsoid, with a little to spare. */
export function boundingBoxes({ lon, lat, radiusMetres }: Circle): LonLatBounds[] {
  const latRadius = radiusMetres / MIN_DEGREE_METRES + 1e-9;
  const [south, north] = [lat - latRadius, lat + latRadius];
  if (south <= -90 || north >= 90) return [[-180, Math.max(south, -90), 180, Math.min(north, 90)]];
  const lonRadius = Math.asin(Math.min(1, sin(latRadius) / cos(lat))) / RADIANS_PER_DEGREE;
  return splitAtAntimeridian([lon - lonRadius, south, lon + lonRadius, north]);
}

/**
 * A circle on the ellipsoid that holds the whole box. No point of the box is further from its centre than the path
 * along a meridian and then along the box's longest parallel.
 */
export function boundingCircle(bounds: LonLatBounds): Circle {
  const [west, south, east, north] = bounds;
  const [lon, lat] = boundsCenter(bounds);
  const widestLat = south > 0 ? south : Math.min(north, 0);
  const degrees = (north - south + (east - west) * cos(widestLat)) / 2;
  return { lon, lat, radiusMetres: degrees * MAX_DEGREE_METRES + 1 };
}
