// How the output marks the pixels that hold no data: by nodata, alpha or a mask.
import { UsageError } from "../../core/errors.js";
import type { GeoTiffLayout, Pixels } from "../formats/geotiff-writer/layout.js";
import type { Band, Raster } from "../raster/raster.js";
import {
  asNumbers,
  isFloat,
  nodataBytes,
  nodataValue,
  type SampleType,
  sampleBytes,
  sampleRange,
} from "../raster/sample-types.js";
import type { Warped } from "./warp-samples.js";

export interface NodataOptions {
  nodata?: string;
  addAlpha?: boolean;
}

export interface NodataMarking extends Pick<GeoTiffLayout, "bands" | "hasMask"> {
  mark(warped: Warped): Pixels;
}

/** A test of whether a sample, by its index, is its band's nodata. */
function nodataTest(samples: Uint8Array, bands: Band[], type: SampleType): (index: number) => boolean {
  const values = asNumbers(samples, type);
  const nodata = bands.map((band) => nodataValue(band.nodata, type));
  return (index) => values[index] === nodata[index % bands.length] || Number.isNaN(values[index]);
}

function replaceNodata({ samples, covered }: Warped, bands: Band[], type: SampleType, nodata: string): void {
  const isNodata = nodataTest(samples, bands, type);
  const replacement = nodataBytes(nodata, type);
  for (let index = 0; index < covered.length * bands.length; index++) {
    if (bands[index % bands.length].role === "alpha") continue;
    if (!covered[Math.floor(index / bands.length)] || isNodata(index))
      samples.set(replacement, index * replacement.length);
  }
}

function appendAlpha({ samples, covered }: Warped, bands: Band[], type: SampleType): Uint8Array {
  const isNodata = nodataTest(samples, bands, type);
  const size = sampleBytes(type);
  const [, max] = sampleRange(type);
  const opaque = nodataBytes(String(size === 2 ? max : Math.min(255, max)), type);
  const pixelBytes = bands.length * size;
  const widened = new Uint8Array(covered.length * (pixelBytes + size));
  for (let pixel = 0, at = 0; pixel < covered.length; pixel++, at += size) {
    for (let byte = 0; byte < pixelBytes; byte++) widened[at++] = samples[pixel * pixelBytes + byte];
    let hasData = false;
    for (let band = 0; covered[pixel] && band < bands.length && !hasData; band++)
      hasData = !isNodata(pixel * bands.length + band);
    for (let byte = 0; hasData && byte < size; byte++) widened[at + byte] = opaque[byte];
  }
  return widened;
}

/** Keeps the source's own nodata value or alpha band. A source with neither gets NaN if it holds floats, else a mask. */
export function planNodata(raster: Raster, options: NodataOptions): NodataMarking {
  const { bands } = raster;
  const { sampleType } = raster.levels[0].image;
  if (options.nodata !== undefined && nodataValue(options.nodata, sampleType) === undefined) {
    throw new UsageError(
      `--dstnodata ${options.nodata} does not fit the ${sampleType} samples of ${raster.name}.`,
    );
  }
  const hasAlpha = bands.some((band) => band.role === "alpha");
  const addsAlpha = options.addAlpha && !hasAlpha;
  const own = nodataValue(bands[0].nodata, sampleType) === undefined ? undefined : bands[0].nodata;
  // GDAL ignores an alpha band where there is a nodata value.
  const nodata =
    options.nodata ??
    (addsAlpha ? undefined : (own ?? (isFloat(sampleType) && !hasAlpha ? "NaN" : undefined)));
  const isReplaced = nodata !== undefined && bands.some((band) => (band.nodata ?? "NaN") !== nodata);
  const hasMask = nodata === undefined && !hasAlpha && !addsAlpha;
  const marked = bands.map((band) => ({ ...band, nodata }));
  return {
    bands: addsAlpha ? [...marked, { role: "alpha" }] : marked,
    hasMask,
    mark(warped) {
      if (isReplaced) replaceNodata(warped, bands, sampleType, nodata);
      const samples = addsAlpha
        ? appendAlpha(warped, isReplaced ? marked : bands, sampleType)
        : warped.samples;
      return { samples, mask: hasMask ? warped.covered : undefined };
    },
  };
}
