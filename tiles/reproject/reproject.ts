// Reprojects a raster file into a GeoTIFF of the same bands and sample type.
import { statSync } from "node:fs";
import { crsAt, datumWarningsBetween } from "../../core/crs/index.js";
import { InputError, UsageError } from "../../core/errors.js";
import { boundsCenter } from "../../core/geo/extent.js";
import {
  describeRaster,
  lonLatBounds,
  placeRaster,
  type RasterOptions,
  withLocalShifts,
} from "../formats/describe.js";
import type { GeoTiffLayout, Pixels } from "../formats/geotiff-writer/layout.js";
import { type WriteOptions, writeGeoTiff } from "../formats/geotiff-writer/write.js";
import { SampleReader } from "../formats/samples.js";
import type { PixelWindow } from "../raster/source.js";
import { geoTransformOf } from "../raster/viewport.js";
import { isBlending, type Resampling } from "../warp/resampling.js";
import { type NodataOptions, planNodata } from "./nodata.js";
import { chooseTarget, type TargetOptions } from "./target.js";
import { openAsRgba, warpRgba } from "./warp-rgba.js";
import { warpSamples } from "./warp-samples.js";

export interface ReprojectOptions
  extends TargetOptions,
    NodataOptions,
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
  const crs = crsAt(options.crs, boundsCenter(lonLatBounds(raster)));
  for (const warning of datumWarningsBetween(raster.crs, crs)) options.onWarning?.(warning);

  const geometry = { ...raster, levels: raster.levels.map((level) => level.image) };
  const target = chooseTarget(geometry, { ...options, crs });
  const { width, height } = target;
  const { sampleType, bits } = geometry.levels[0];
  const marking = planNodata(raster, options);
  const layout: GeoTiffLayout = {
    crs,
    width,
    height,
    sampleType,
    compression,
    overviews,
    bigTiff,
    geoTransform: geoTransformOf(target),
    bands: marking.bands,
    hasMask: marking.hasMask,
    palette: bits <= 16 ? (raster.palette ?? bilevelPalette(bits, raster.whiteIsZero)) : undefined,
    categorical: raster.categorical || resampling === "mode",
    premultiplied: raster.premultiplied,
    whiteIsZero: raster.whiteIsZero,
  };

  const rgbaSource = openAsRgba(raster, resampling);
  const reader = new SampleReader(raster);
  let isAnyCovered = false;
  async function draw(window: PixelWindow): Promise<Pixels> {
    const warped = await (rgbaSource
      ? warpRgba(rgbaSource, raster.bands.length, target, resampling, window)
      : warpSamples({ raster, geometry, reader, target, resampling }, window));
    isAnyCovered ||= warped.covered.includes(255);
    return marking.mark(warped);
  }
  await writeGeoTiff(output, layout, draw, options).finally(() => (rgbaSource ?? reader).close());
  if (!isAnyCovered)
    options.onWarning?.(`No data of ${raster.name} lies in the area, so ${output} is empty.`);
  return layout;
}

/** One-bit samples are written as bytes, in which 0 and 1 would both look black. */
function bilevelPalette(bits: number, whiteIsZero: boolean): number[] | undefined {
  if (bits !== 1) return undefined;
  return whiteIsZero ? [0xffffffff, 0xff000000] : [0xff000000, 0xffffffff];
}
