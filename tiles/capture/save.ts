// Writes what was fetched as one georeferenced image, a tile at a time.
import { rename, writeFile } from "node:fs/promises";
import { extname, join } from "node:path";
import sharp from "sharp";
import { isSameCrs } from "../../core/crs/index.js";
import { InputError, UsageError } from "../../core/errors.js";
import { MAX_JPEG_SIDE } from "../codecs/encode/formats.js";
import { type GeoTiffLayout, writeGeoTiff } from "../formats/geotiff-writer/write.js";
import { warpPicture } from "../reproject/warp-picture.js";
import { openWmsSource, type WmsSpec } from "../sources/captured/source.js";
import type { Resampling } from "../warp/resampling.js";
import { crsAround, type Frame, geoTransformOf } from "./service.js";

const JPEG_QUALITY = 90;
const WORLD_FILE_ENDINGS = { png: ".pgw", jpeg: ".jgw" };

export interface SaveOptions {
  /** For a picture that is reprojected or rescaled here. */
  resampling: Resampling;
  onProgress?(doneTiles: number, totalTiles: number): void;
}

export function outputFormatOf(path: string): "tiff" | "png" | "jpeg" {
  if (/\.tiff?$/i.test(path)) return "tiff";
  if (/\.png$/i.test(path)) return "png";
  if (/\.jpe?g$/i.test(path)) return "jpeg";
  throw new UsageError(`${path} must end in .tif, .png or .jpg.`);
}

export function checkOutputSize(path: string, { width, height }: Frame): void {
  if (outputFormatOf(path) === "jpeg" && Math.max(width, height) > MAX_JPEG_SIDE) {
    throw new InputError(
      `A JPEG has at most ${MAX_JPEG_SIDE} pixels a side, and this is ${width} x ${height}. Write a .tif.`,
    );
  }
}

async function saveGeoTiff(
  spec: WmsSpec,
  frame: Frame,
  path: string,
  options: SaveOptions,
  storage: Partial<GeoTiffLayout> = {},
): Promise<void> {
  const { crs, width, height } = frame;
  const geoTransform = geoTransformOf(frame);
  const isAsFetched = isSameCrs(spec.crs, crs) && String(spec.grid.geoTransform) === String(geoTransform);
  const roles = (["red", "green", "blue", "alpha"] as const).slice(0, spec.opaque && isAsFetched ? 3 : 4);
  const bands = roles.map((role) => ({ role }));
  const source = openWmsSource(spec);
  const target = isSameCrs(spec.crs, crs) ? frame : { ...frame, crs: crsAround(frame) };
  await writeGeoTiff(
    path,
    { crs, width, height, geoTransform, sampleType: "uint8", bands, ...storage },
    async (window) => {
      const { samples } = await warpPicture(
        source,
        bands.length,
        target,
        isAsFetched ? "near" : options.resampling,
        window,
      );
      return { samples };
    },
    options,
  ).finally(() => source.close());
}

/** A world file places the centre of the first pixel. It cannot name a CRS, which GDAL's .aux.xml does. */
async function saveSidecars(frame: Frame, path: string, worldFileEnding: string): Promise<void> {
  const [left, pixelWidth, , top, , pixelHeight] = geoTransformOf(frame);
  const lines = [pixelWidth, 0, 0, pixelHeight, left + pixelWidth / 2, top + pixelHeight / 2];
  await writeFile(path.slice(0, -extname(path).length) + worldFileEnding, `${lines.join("\n")}\n`);
  const { epsg, proj } = frame.crs;
  await writeFile(
    `${path}.aux.xml`,
    `<PAMDataset>\n  <SRS>${epsg ? `EPSG:${epsg}` : proj}</SRS>\n</PAMDataset>\n`,
  );
}

export async function saveCapture(
  spec: WmsSpec,
  frame: Frame,
  path: string,
  options: SaveOptions,
): Promise<void> {
  const format = outputFormatOf(path);
  if (format === "tiff") return saveGeoTiff(spec, frame, path, options);

  // sharp streams from a file, but would need bare pixels whole in memory.
  const [whole, partial] = ["whole.tif", "whole.partial"].map((name) => join(spec.folder, name));
  await saveGeoTiff(spec, frame, whole, options, { overviews: false, compression: "none" });
  const image = sharp(whole, { limitInputPixels: false });
  if (format === "png") image.png({ adaptiveFiltering: true, compressionLevel: 4 });
  else image.flatten({ background: "white" }).jpeg({ quality: JPEG_QUALITY, optimiseCoding: false });
  await image.toFile(partial);
  await saveSidecars(frame, path, WORLD_FILE_ENDINGS[format]);
  await rename(partial, path);
}
