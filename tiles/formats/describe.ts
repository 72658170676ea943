// Finds out what a raster file holds and where it lies.

import { type Crs, crsAt, describeCrs, NO_CRS, transformBounds, WGS84 } from "../../core/crs/index.js";
import { InputError, UsageError } from "../../core/errors.js";
import type { Bounds } from "../../core/geo/extent.js";
import { isUrl, publicName } from "../../core/io/url.js";
import { listAll } from "../../core/text/quoting.js";
import { findBytes } from "../bytes/open-bytes.js";
import { imageBounds } from "../raster/placement.js";
import { type PlacedRaster, type Raster, toLevels } from "../raster/raster.js";
import { GEOTIFF, RASTER_FORMATS, sniffFormat } from "./registry.js";
import { applySidecars, findSidecar } from "./sidecars.js";
import type { TiffImages } from "./tiff/describe.js";

export interface RasterOptions {
  /** Overrides the CRS of the file. */
  crs?: Crs;
  /** Overrides its nodata: one value, one for each band, or none at all. */
  nodata?: string[];
}

/**
 * Whether a path or URL holds an image that mapsift reads, as a COG's URL need not end in .tif. A URL that
 * asks a map service for something is not tried.
 */
export async function isRaster(input: string): Promise<boolean> {
  if (isUrl(input) && /[?&](service|request)=|\/(wms|wmts|ows|wmsserver|service)\/?(\?|$)/i.test(input))
    return false;
  const bytes = await findBytes(input).catch(() => undefined);
  return bytes !== undefined && (await sniffFormat(bytes).finally(() => bytes.close())) !== undefined;
}

async function readTiffSidecar(path: string, suffix: string): Promise<TiffImages | undefined> {
  const bytes = await findSidecar(path, [suffix]);
  if (!bytes) return undefined;
  try {
    // An .ovr may also be in Erdas's format, and the image can do without it.
    if ((await sniffFormat(bytes)) !== GEOTIFF) return undefined;
    return await (await import("./tiff/describe.js")).readImages(bytes, true);
  } finally {
    bytes.close();
  }
}

async function addExternalLevels(raster: Raster, path: string): Promise<void> {
  const overviews = await readTiffSidecar(path, ".ovr");
  const masks = [await readTiffSidecar(path, ".msk"), await readTiffSidecar(path, ".msk.ovr")];
  raster.levels = toLevels(
    [...raster.levels.map((level) => level.image), ...(overviews?.images ?? [])],
    [
      ...raster.levels.flatMap((level) => level.mask ?? []),
      ...(overviews?.masks ?? []),
      ...masks.flatMap((found) => (found ? [...found.images, ...found.masks] : [])),
    ],
  );
}

async function describeFile(input: string): Promise<Raster> {
  const bytes = await findBytes(input);
  if (!bytes) throw new InputError(`${isUrl(input) ? publicName(input) : input} does not exist.`);
  try {
    const format = await sniffFormat(bytes);
    if (format) return await format.describe(bytes);
    if (bytes.file.size === 0) throw new InputError(`${bytes.file.name} is empty.`);
    const names = RASTER_FORMATS.map(({ name }) => name);
    throw new InputError(
      `${bytes.file.name} is not a ${listAll(names, "or")} image. Export a raster as a GeoTIFF, or give a table of places to \`mapsift import\`.`,
    );
  } finally {
    bytes.close();
  }
}

function overrideNodata(raster: Raster, values: string[]): void {
  const colorCount = raster.bands.filter((band) => band.role !== "alpha").length;
  if (values.length > 1 && values.length !== colorCount && values.length !== raster.bands.length) {
    throw new UsageError(
      `--srcnodata has ${values.length} values, but ${raster.name} has ${raster.bands.length} bands. Give one value, or one for each band.`,
    );
  }
  for (const [index, band] of raster.bands.entries()) {
    const nodata = values.length === 1 ? values[0] : values[index];
    // Overviews made without this nodata have blended it into the pixels next to it.
    if (nodata !== undefined && nodata !== band.nodata) raster.levels.length = 1;
    band.nodata = nodata;
  }
}

export async function describeRaster(input: string, options: RasterOptions = {}): Promise<Raster> {
  const raster = await describeFile(input);
  raster.crs = options.crs ?? raster.crs;
  await applySidecars(raster, input);
  if (!isUrl(input)) await addExternalLevels(raster, input);
  if (options.nodata) overrideNodata(raster, options.nodata);
  return { ...raster, crs: options.crs ?? raster.crs };
}

/** West, south, east and north. Across the antimeridian, east is over 180. */
export function lonLatBounds(raster: PlacedRaster): Bounds {
  const { width, height } = raster.levels[0].image;
  const bounds = transformBounds(imageBounds(raster.geoTransform, width, height), raster.crs, WGS84);
  // A global grid whose points lie on the poles overhangs them by half a pixel.
  if (bounds && bounds[1] < 90 && bounds[3] > -90)
    return [bounds[0], Math.max(-90, bounds[1]), bounds[2], Math.min(90, bounds[3])];
  throw new InputError(
    `The coordinates of ${raster.name} lie off the Earth in ${describeCrs(raster.crs)}. Give its true CRS with --s_srs.`,
  );
}

/** Refuses a raster that lacks a geotransform or a CRS. */
export function placeRaster(raster: Raster): PlacedRaster {
  const { name, crs, geoTransform, crsProblem, placementProblem } = raster;
  if (!geoTransform) {
    const advice =
      placementProblem ??
      "it needs GeoTIFF tags, a world file (.tfw, .pgw, .jgw) or an .aux.xml. To tile it as a plain picture, use -p raster.";
    throw new InputError(`${name} is not georeferenced: ${advice}`);
  }
  if (!crs) {
    const problem = crsProblem
      ? `has a CRS that cannot be used. ${crsProblem} Or give another`
      : "has no CRS. Give it";
    throw new InputError(`${name} ${problem} with --s_srs, such as --s_srs EPSG:3765.`);
  }
  return { ...raster, crs, geoTransform };
}

/** For the raster profile, which needs no georeferencing. Without a geotransform, y falls from 0 by one for each row. */
export function placeAnywhere(raster: Raster): PlacedRaster {
  const crs = raster.geoTransform ? raster.crs : undefined;
  return { ...raster, crs: crs ?? NO_CRS, geoTransform: raster.geoTransform ?? [0, 1, 0, 0, 0, -1] };
}

/** Picks each datum's shift at the median centre of its rasters. Different shifts would open gaps between them. */
export function withLocalShifts(rasters: PlacedRaster[]): PlacedRaster[] {
  const centers = new Map<number | undefined, [number, number][]>();
  for (const raster of rasters.filter(({ crs }) => crs !== NO_CRS)) {
    const [west, south, east, north] = lonLatBounds(raster);
    const onDatum = centers.get(raster.crs.datum?.epsg) ?? [];
    onDatum.push([(west + east) / 2, (south + north) / 2]);
    centers.set(raster.crs.datum?.epsg, onDatum);
  }
  for (const onDatum of centers.values()) onDatum.sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return rasters.map((raster) => {
    const onDatum = centers.get(raster.crs.datum?.epsg);
    return onDatum ? { ...raster, crs: crsAt(raster.crs, onDatum[onDatum.length >> 1]) } : raster;
  });
}
