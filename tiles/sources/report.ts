// What `mapsift info` tells of a raster. Its JSON is a public format: add to it, but rename nothing.

import { type Crs, createTransform, datumWarning, WGS84 } from "../../core/crs/index.js";
import { InputError } from "../../core/errors.js";
import type { Bounds, Point } from "../../core/geo/extent.js";
import {
  describeRaster,
  lonLatBounds,
  placeRaster,
  type RasterOptions,
  withLocalShifts,
} from "../formats/describe.js";
import { formatOf } from "../formats/registry.js";
import { defaultZooms } from "../grid/zooms.js";
import { pixelSize, pixelToCrs } from "../raster/placement.js";
import type { Band, Raster } from "../raster/raster.js";
import type { SampleType } from "../raster/sample-types.js";
import type { GeoTransform } from "../raster/source.js";
import { openRenderedRaster } from "./rendered-raster.js";

export interface Corner {
  /** In the raster's CRS. */
  position: Point;
  /** Null off the Earth, and without a CRS. */
  lonLat: Point | null;
}

const CORNERS = {
  upperLeft: [0, 0],
  upperRight: [1, 0],
  lowerLeft: [0, 1],
  lowerRight: [1, 1],
  centre: [0.5, 0.5],
};

export interface RasterReport {
  kind: "raster";
  name: string;
  format: string;
  bytes: number;
  width: number;
  height: number;
  dataType: SampleType;
  bits: number;
  /** Nodata is text where JSON has no number for it. */
  bands: (Omit<Band, "nodata"> & { nodata: number | string | null })[];
  paletteColours: number | null;
  hasMask: boolean;
  compression: string;
  /** Null for strips. */
  tileSize: Point | null;
  overviews: Point[];
  crs: Pick<Crs, "epsg" | "name" | "proj" | "unit"> | null;
  geoTransform: GeoTransform | null;
  pixelSize: Point | null;
  corners: Record<keyof typeof CORNERS, Corner> | null;
  /** West, south, east, north. Across the antimeridian, west is greater than east. */
  lonLatBounds: Bounds | null;
  /** What `mapsift tile` makes by default. */
  zooms: { min: number; max: number } | null;
  warnings: string[];
}

function reportNodata(text: string | undefined): number | string | null {
  if (text === undefined) return null;
  const isExact = /^-?\d+$/.test(text) ? Number.isSafeInteger(Number(text)) : Number.isFinite(Number(text));
  return isExact ? Number(text) : text;
}

function reportCorners(
  { levels: [{ image }] }: Raster,
  geoTransform: GeoTransform,
  crs: Crs | undefined,
): RasterReport["corners"] {
  const toLonLat = crs && createTransform(crs, WGS84);
  const corners = Object.entries(CORNERS).map(([name, [across, down]]) => {
    const position = pixelToCrs(geoTransform, across * image.width, down * image.height);
    return [name, { position, lonLat: toLonLat?.(...position) ?? null }];
  });
  return Object.fromEntries(corners);
}

type Location = Pick<RasterReport, "lonLatBounds" | "zooms" | "warnings"> & { crs?: Crs };

/** A raster that is not georeferenced is still described, with the reason as a warning. */
function reportLocation(raster: Raster): Location {
  const location: Location = { crs: raster.crs, lonLatBounds: null, zooms: null, warnings: [] };
  try {
    const [placed] = withLocalShifts([placeRaster(raster)]);
    const [west, south, east, north] = lonLatBounds(placed);
    location.crs = placed.crs;
    location.lonLatBounds = [west, south, east > 180 + 1e-9 ? east - 360 : east, north];
    location.warnings = [datumWarning(placed.crs) ?? []].flat();
    const { minZoom, maxZoom } = defaultZooms([
      openRenderedRaster({ ...placed, look: { bands: [0], usesPalette: false } }),
    ]);
    location.zooms = { min: minZoom, max: maxZoom };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    location.warnings.push(error.message);
  }
  return location;
}

export async function reportRaster(input: string, options: RasterOptions = {}): Promise<RasterReport> {
  const raster = await describeRaster(input, options);
  const { geoTransform } = raster;
  const [{ image, mask }, ...overviews] = raster.levels;
  const { crs, ...location } = reportLocation(raster);
  return {
    kind: "raster",
    name: raster.name,
    format: image.format,
    bytes: image.file.size,
    width: image.width,
    height: image.height,
    dataType: image.sampleType,
    bits: image.bits,
    bands: raster.bands.map((band) => ({ ...band, nodata: reportNodata(band.nodata) })),
    paletteColours: raster.palette?.length ?? null,
    hasMask: mask !== undefined,
    compression: image.compression ?? image.format,
    tileSize: formatOf(image).isTiled?.(image) ? [image.blockWidth, image.blockHeight] : null,
    overviews: overviews.map((level) => [level.image.width, level.image.height]),
    crs: crs ? { epsg: crs.epsg, name: crs.name, proj: crs.proj, unit: crs.unit } : null,
    geoTransform: geoTransform ?? null,
    pixelSize: geoTransform ? pixelSize(geoTransform) : null,
    corners: geoTransform ? reportCorners(raster, geoTransform, crs) : null,
    ...location,
  };
}
