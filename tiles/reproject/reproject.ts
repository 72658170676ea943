// Reprojects a raster file into a GeoTIFF of the same bands and sample type.
import { statSync } from "node:fs";
import { crsAt, datumWarningsBetween } from "../../core/crs/index.js";
import { InputError, UsageError } from "../../core/errors.js";
import {
  describeRaster,
  lonLatBounds,
  placeRaster,
  type RasterOptions,
  withLocalShifts,
} from "../formats/describe.js";
import { type GeoTiffLayout, type WriteOptions, writeGeoTiff } from "../formats/geotiff-writer/write.js";
import { SampleReader } from "../formats/samples.js";
import type { PixelWindow } from "../raster/source.js";
import { isBlending, type Resampling } from "../warp/resampling.js";
import { chooseFrame, type FrameOptions } from "./frame.js";
import { planVoids, type VoidOptions } from "./nodata.js";
import { openAsPicture, warpPicture } from "./warp-picture.js";
import { type Warped, warpSamples } from "./warp-samples.js";

export interface ReprojectOptions
  extends FrameOptions,
    VoidOptions,
    WriteOptions,
    Pick<GeoTiffLayout, "compression" | "overviews" | "bigTiff"> {
  source?: RasterOptions;
  /** Default: "near", which changes no value. */
  resampling?: Resampling;
  onWarning?(message: string): void;
}

/** Refuses an output that is not a GeoTIFF, or that would replace something by mistake. */
export function checkOutput(input: string, output: string, overwrite = false): void {
  if (!/\.(tiff?|gtiff?)$/i.test(output))
    throw new UsageError(`${output} must end in .tif, as warp writes a GeoTIFF.`);
  const existing = statSync(output, { throwIfNoEntry: false });
  if (!existing) return;
  const source = URL.canParse(input) ? undefined : statSync(input, { throwIfNoEntry: false });
  if (source?.ino === existing.ino && source.dev === existing.dev)
    throw new UsageError(`${output} is the input. Give another name.`);
  if (existing.isDirectory()) throw new InputError(`${output} is a folder. Give the name of a file.`);
  if (!overwrite) throw new InputError(`${output} already exists. Add --overwrite to replace it.`);
}

export async function reprojectRaster(
  input: string,
  output: string,
  options: ReprojectOptions,
): Promise<GeoTiffLayout> {
  const { resampling = "near", compression, overviews, bigTiff } = options;
  const [raster] = withLocalShifts([placeRaster(await describeRaster(input, options.source))]);
  if (raster.palette && isBlending(resampling)) {
    throw new UsageError(
      `The values of ${raster.name} are classes, which -r ${resampling} would blend. Use near or mode.`,
    );
  }
  const [west, south, east, north] = lonLatBounds(raster);
  const crs = crsAt(options.crs, [(west + east) / 2, (south + north) / 2]);
  for (const warning of datumWarningsBetween(raster.crs, crs)) options.onWarning?.(warning);

  const geometry = { ...raster, levels: raster.levels.map((level) => level.image) };
  const target = chooseFrame(geometry, { ...options, crs });
  const { width, height, bounds } = target;
  const { sampleType, bits } = geometry.levels[0];
  const voids = planVoids(raster, options);
  const layout: GeoTiffLayout = {
    crs,
    width,
    height,
    sampleType,
    compression,
    overviews,
    bigTiff,
    geoTransform: [
      bounds[0],
      (bounds[2] - bounds[0]) / width,
      0,
      bounds[3],
      0,
      (bounds[1] - bounds[3]) / height,
    ],
    bands: voids.bands,
    hasMask: voids.hasMask,
    palette: bits <= 16 ? (raster.palette ?? bilevelPalette(bits, raster.whiteIsZero)) : undefined,
    categorical: raster.categorical || resampling === "mode",
    premultiplied: raster.premultiplied,
    whiteIsZero: raster.whiteIsZero,
  };

  const picture = openAsPicture(raster, resampling);
  const reader = new SampleReader(raster);
  let isAnyCovered = false;
  const draw = (window: PixelWindow): Promise<Warped> =>
    picture
      ? warpPicture(picture, raster.bands.length, target, resampling, window)
      : warpSamples({ raster, geometry, reader, target, resampling }, window);
  try {
    await writeGeoTiff(
      output,
      layout,
      async (window) => {
        const warped = await draw(window);
        isAnyCovered ||= warped.covered.includes(255);
        return voids.mark(warped);
      },
      options,
    );
  } finally {
    await (picture ?? reader).close();
  }
  if (!isAnyCovered)
    options.onWarning?.(`No data of ${raster.name} lies in the area, so ${output} is empty.`);
  return layout;
}

/** One-bit samples are written as bytes, in which 0 and 1 would both look black. */
function bilevelPalette(bits: number, whiteIsZero: boolean): number[] | undefined {
  if (bits !== 1) return undefined;
  return whiteIsZero ? [0xffffffff, 0xff000000] : [0xff000000, 0xffffffff];
}
