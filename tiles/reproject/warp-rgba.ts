// An ordinary 8-bit image goes through the RGBA warper, which is several times faster than warp-samples.ts.
import type { PlacedRaster } from "../raster/raster.js";
import type { PixelWindow, RasterSource } from "../raster/source.js";
import type { Viewport } from "../raster/viewport.js";
import { openRenderedRaster } from "../sources/rendered-raster.js";
import { isBlending, type Resampling } from "../warp/resampling.js";
import { warp } from "../warp/warp.js";
import type { Warped } from "./warp-samples.js";

/** The raster's own samples as RGBA, if that loses nothing. */
export function openAsRgba(raster: PlacedRaster, resampling: Resampling): RasterSource | undefined {
  const { bands } = raster;
  const { sampleType } = raster.levels[0].image;
  const hasAlpha = bands.at(-1)?.role === "alpha";
  const colors = [...bands.keys()].slice(0, hasAlpha ? -1 : undefined);
  const isPlain =
    sampleType === "uint8" && !raster.premultiplied && bands.every((band) => band.nodata === undefined);
  if (!isPlain || ![1, 3].includes(colors.length) || !(resampling === "near" || isBlending(resampling)))
    return undefined;
  const alpha = hasAlpha ? { band: colors.length, opaque: 255 } : undefined;
  return openRenderedRaster({ ...raster, look: { bands: colors, alpha, usesPalette: false } });
}

export async function warpRgba(
  source: RasterSource,
  bandCount: number,
  target: Viewport,
  resampling: Resampling,
  window: PixelWindow,
): Promise<Warped> {
  const [west, south, east, north] = target.bounds;
  const x = (column: number): number => west + (column * (east - west)) / target.width;
  const y = (row: number): number => north - (row * (north - south)) / target.height;
  const { left, top, width, height } = window;
  const rgba = await warp(
    [source],
    { crs: target.crs, bounds: [x(left), y(top + height), x(left + width), y(top)], width, height },
    { resampling },
  );

  const hasAlpha = bandCount % 2 === 0;
  const samples = new Uint8Array(width * height * bandCount);
  const covered = new Uint8Array(width * height);
  for (let pixel = 0, at = 0; pixel < covered.length; pixel++) {
    const alpha = rgba[4 * pixel + 3];
    covered[pixel] = alpha >= (hasAlpha ? 1 : 128) ? 255 : 0;
    samples[at++] = rgba[4 * pixel];
    if (bandCount >= 3) {
      samples[at++] = rgba[4 * pixel + 1];
      samples[at++] = rgba[4 * pixel + 2];
    }
    if (hasAlpha) samples[at++] = alpha;
  }
  return { samples, covered };
}
