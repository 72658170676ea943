// Works out the viewport that the user means, from whichever of box, CRS, size and resolution they gave.

import { type Crs, describeCrs, isSameCrs, WEB_MERCATOR, WGS84, worldWidth } from "../../core/crs/index.js";
import { UsageError } from "../../core/errors.js";
import { type Bounds, intersectBounds } from "../../core/geo/extent.js";
import { MAX_MERCATOR_LATITUDE } from "../../core/geo/mercator.js";
import { boundsIn, type Viewport, viewportAt } from "../raster/viewport.js";
import type { Service } from "./service.js";

const DEFAULT_LONG_SIDE = 2048;

export interface Area {
  /** x first. */
  bbox?: Bounds;
  crs?: Crs;
  size?: [width: number, height: number];
  resolution?: number;
}

function couldBeDegrees([minX, minY, maxX, maxY]: Bounds): boolean {
  return minX >= -180 && maxX <= 360 && minY >= -90 && maxY <= 90;
}

function crsOf(service: Service, { bbox, crs }: Area): Crs {
  if (crs) return crs;
  if (!bbox || service.crsWasChosen) return service.crs;
  return couldBeDegrees(bbox) ? WGS84 : service.crs;
}

/** Web Mercator is infinite towards the poles, but its maps end at 85.05 degrees. */
function withinWorld(bounds: Bounds, crs: Crs): Bounds | undefined {
  if (!isSameCrs(crs, WEB_MERCATOR)) return bounds;
  const world = boundsIn([-180, -MAX_MERCATOR_LATITUDE, 180, MAX_MERCATOR_LATITUDE], WGS84, crs) as Bounds;
  return intersectBounds(bounds, [-Infinity, world[1], Infinity, world[3]]);
}

function boundsOf(service: Service, area: Area, crs: Crs): Bounds {
  if (!area.bbox) {
    const extent = service.extentIn(crs);
    const bounds = extent && withinWorld(extent, crs);
    if (bounds) return bounds;
    throw new UsageError(`The layers state no extent in ${describeCrs(crs)}. Give one with --bbox.`);
  }
  const boxCrs = crsOf(service, area);
  const [minX, minY, maxX, maxY] = area.bbox;
  if (boxCrs.geographic && !couldBeDegrees(area.bbox)) {
    throw new UsageError(
      `--bbox is not longitudes and latitudes in ${describeCrs(boxCrs)}. Put x first, or name its CRS with --crs.`,
    );
  }
  const east = maxX < minX ? maxX + (worldWidth(boxCrs) ?? 0) : maxX;
  if (east <= minX)
    throw new UsageError("--bbox is minx,miny,maxx,maxy, but its minx is not below its maxx.");
  const transformed = boundsIn([minX, minY, east, maxY], boxCrs, crs);
  const bounds = transformed && withinWorld(transformed, crs);
  if (bounds) return bounds;
  throw new UsageError(`--bbox lies outside what ${describeCrs(crs)} can show.`);
}

/** The service's own finest pixel, in units of `crs`. */
function finestResolution(service: Service, bounds: Bounds, crs: Crs): number | undefined {
  const own = service.resolution && boundsIn(bounds, crs, service.crs);
  return own ? (Number(service.resolution) * (bounds[2] - bounds[0])) / (own[2] - own[0]) : undefined;
}

export function viewportForCapture(service: Service, area: Area): Viewport {
  const crs = crsOf(service, area);
  const bounds = boundsOf(service, area, crs);
  if (area.size) return { crs, bounds, width: area.size[0], height: area.size[1] };
  if (area.resolution) return viewportAt(crs, bounds, area.resolution);
  const spans = [bounds[2] - bounds[0], bounds[3] - bounds[1]];
  const resolution = finestResolution(service, bounds, crs) ?? Math.max(...spans) / DEFAULT_LONG_SIDE;
  const [width, height] = spans.map((span) => Math.max(1, Math.round(span / resolution)));
  return { crs, bounds, width, height };
}

/** Its pixels are those of the deepest zoom, so a server that has the CRS is not resampled at all. */
export function viewportForTiling(
  service: Service,
  area: Area,
  crs: Crs | undefined,
  zoomResolution?: number,
): Viewport {
  const gridCrs = crs ?? crsOf(service, area);
  const bounds = boundsOf(service, area, gridCrs);
  const resolution = zoomResolution ?? finestResolution(service, bounds, gridCrs);
  if (!resolution)
    throw new UsageError("A WMS has no resolution of its own. Give the zooms, such as -z 10-16.");
  const down = (value: number): number => Math.floor(value / resolution + 1e-6) * resolution;
  const up = (value: number): number => -down(-value);
  return viewportAt(gridCrs, [down(bounds[0]), down(bounds[1]), up(bounds[2]), up(bounds[3])], resolution);
}
