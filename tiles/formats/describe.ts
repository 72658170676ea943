// Finds out what a raster file holds and where it lies.
import {
  type Bounds,
  type Crs,
  crsAt,
  describeCrs,
  NO_CRS,
  transformBounds,
  WGS84,
} from "../../core/crs/index.js";
import { InputError, UsageError } from "../../core/errors.js";
import { type ByteSource, isUrl } from "../bytes/byte-source.js";
import { findBytes } from "../bytes/open-bytes.js";
import { imageBounds } from "../raster/placement.js";
import type { PlacedRaster, Raster } from "../raster/raster.js";
import { applySidecars, findSidecar, withSuffix } from "./sidecars.js";
import { describeTiff, readImages, type TiffImages, toLevels } from "./tiff/describe.js";

const SIGNATURES = {
  GeoTIFF: /^(49492[ab]00|4d4d002[ab])/,
  PNG: /^89504e47/,
  JPEG: /^ffd8ff/,
  WebP: /^52494646.{8}57454250/,
};

export interface RasterOptions {
  /** Overrides the CRS of the file. */
  crs?: Crs;
  /** Overrides its nodata: one value, one for each band, or none at all. */
  nodata?: string[];
}

async function formatOf(bytes: ByteSource): Promise<keyof typeof SIGNATURES | undefined> {
  const head = Buffer.from(await bytes.read(0, Math.min(12, bytes.file.size))).toString("hex");
  return (Object.keys(SIGNATURES) as (keyof typeof SIGNATURES)[]).find((format) =>
    SIGNATURES[format].test(head),
  );
}

/**
 * Whether a path or URL holds an image that mapsift reads, as a COG's URL need not end in .tif. A URL that
 * asks a map service for something is not tried.
 */
export async function isRaster(input: string): Promise<boolean> {
  if (isUrl(input) && /[?&](service|request)=|\/(wms|wmts|ows|wmsserver|service)\/?(\?|$)/i.test(input))
    return false;
  const bytes = await findBytes(input).catch(() => undefined);
  return bytes !== undefined && (await formatOf(bytes).finally(() => bytes.close())) !== undefined;
}

async function readTiffSidecar(location: string, suffix: string): Promise<TiffImages | undefined> {
  const bytes = await findSidecar(location, withSuffix(suffix));
  if (!bytes) return undefined;
  try {
    // An .ovr may also be in Erdas's format, and the image can do without it.
    return (await formatOf(bytes)) === "GeoTIFF" ? await readImages(bytes, true) : undefined;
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
  if (!bytes)
    throw new InputError(
      `${isUrl(input) ? (await import("../bytes/range-request.js")).publicName(input) : input} does not exist.`,
    );
  try {
    const format = await formatOf(bytes);
    if (format === "GeoTIFF") return describeTiff(await readImages(bytes));
    if (format) return await (await import("./picture.js")).describePicture(bytes, format);
    const problem =
      bytes.file.size === 0
        ? "is empty"
        : "is not a GeoTIFF, PNG, JPEG or WebP image. Export a raster as a GeoTIFF, or give a table of places to `mapsift import`";
    throw new InputError(`${bytes.file.name} ${problem}.`);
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

/** Makes sure that a raster has a place on the Earth. */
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

/** For a use that needs no place on the Earth. Without a placement, rows count down from 0. */
export function placeAnywhere(raster: Raster): PlacedRaster {
  const crs = raster.geoTransform ? raster.crs : undefined;
  return { ...raster, crs: crs ?? NO_CRS, geoTransform: raster.geoTransform ?? [0, 1, 0, 0, 0, -1] };
}

/** Picks the datum shift for where the rasters lie. All on one datum get the same, or gaps would open between them. */
export function withLocalShifts(rasters: PlacedRaster[]): PlacedRaster[] {
  const centres = new Map<number | undefined, [number, number][]>();
  for (const raster of rasters.filter(({ crs }) => crs !== NO_CRS)) {
    const [west, south, east, north] = lonLatBounds(raster);
    const onDatum = centres.get(raster.crs.datum?.epsg) ?? [];
    onDatum.push([(west + east) / 2, (south + north) / 2]);
    centres.set(raster.crs.datum?.epsg, onDatum);
  }
  for (const onDatum of centres.values()) onDatum.sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return rasters.map((raster) => {
    const onDatum = centres.get(raster.crs.datum?.epsg);
    return onDatum ? { ...raster, crs: crsAt(raster.crs, onDatum[onDatum.length >> 1]) } : raster;
  });
}
