// Turns windows of samples into RGBA, in the workspace.
import { workspace } from "../../codecs/blocks/workspace.js";
import { packColor, type Raster } from "../../raster/raster.js";
import { asNumbers, isFloat, type NumberArray, nodataValue, sampleBytes } from "../../raster/sample-types.js";
import { colorAt } from "./colormaps.js";
import type { RenderOptions } from "./render-options.js";

/** Paints `count` pixels, whose samples are those of `bandsToRead`, from one address to another. */
export type Painter = (samples: number, rgba: number, count: number) => void;

const OPAQUE = 0xff000000;

export function bandsToRead(options: RenderOptions): number[] {
  return options.alpha ? [...options.bands, options.alpha.band] : options.bands;
}

/** Nodata hides a pixel only where all the bands shown hold it, so that pure red survives a nodata of 0. */
function nodataOf(raster: Raster, options: RenderOptions): number[] | undefined {
  const values = options.bands.map((band) =>
    nodataValue(raster.bands[band].nodata, raster.levels[0].image.sampleType),
  );
  return values.includes(undefined) ? undefined : (values as number[]);
}

export function isOpaque(raster: Raster, options: RenderOptions): boolean {
  const { image, mask } = raster.levels[0];
  if (options.alpha || mask || nodataOf(raster, options) || isFloat(image.sampleType)) return false;
  if (options.usesPalette && raster.palette)
    return raster.palette.length >= 2 ** image.bits && raster.palette.every((color) => color >= OPAQUE);
  return options.stops?.every(([, color]) => color >= OPAQUE) ?? true;
}

/** Gives the colour of the pixel whose samples start at an index. `gain` undoes premultiplied alpha. */
type PixelColor = (values: NumberArray, at: number, gain: number) => number;

function pixelColor(raster: Raster, options: RenderOptions): PixelColor {
  const { stops } = options;
  const { palette } = raster;
  if (stops) return (values, at) => colorAt(stops, values[at]);
  if (options.usesPalette && palette) return (values, at) => palette[values[at]] ?? 0;

  const ranges = options.ranges ?? options.bands.map(() => [0, 255]);
  const starts = Float64Array.from(ranges, ([min]) => min);
  const scales = Float64Array.from(ranges, ([min, max]) => 255 / (max - min));
  const level = (value: number, band: number): number => {
    const stretched = (value - starts[band]) * scales[band] + 0.5;
    return stretched >= 255 ? 255 : stretched > 0 ? stretched | 0 : 0;
  };
  if (options.bands.length === 1)
    return (values, at, gain) => (level(values[at] * gain, 0) * 0x010101) | OPAQUE;
  if (options.bands.length === 3) {
    return (values, at, gain) =>
      level(values[at] * gain, 0) |
      (level(values[at + 1] * gain, 1) << 8) |
      (level(values[at + 2] * gain, 2) << 16) |
      OPAQUE;
  }
  return (values, at) => {
    const paper = (255 - level(values[at + 3], 3)) / 255;
    const light = (ink: number): number => (255 - level(values[at + ink], ink)) * paper + 0.5;
    return packColor(light(0), light(1), light(2));
  };
}

/** Handles all render options and every sample type. */
function generalPainter(
  raster: Raster,
  options: RenderOptions,
): (values: NumberArray, pixels: Int32Array) => void {
  const colorOf = pixelColor(raster, options);
  const bandCount = options.bands.length;
  const step = bandsToRead(options).length;
  const nodata = Float64Array.from(nodataOf(raster, options) ?? options.bands.map(() => Number.NaN));
  const opaque = options.alpha?.opaque;
  return (values, pixels) => {
    for (let pixel = 0, at = 0; pixel < pixels.length; pixel++, at += step) {
      let hasData = false;
      let hasNaN = false;
      for (let band = 0; band < bandCount; band++) {
        hasData ||= values[at + band] !== nodata[band];
        hasNaN ||= Number.isNaN(values[at + band]);
      }
      const opacity = opaque === undefined ? 1 : Math.min(1, values[at + bandCount] / opaque);
      const color =
        hasData && !hasNaN && opacity > 0 ? colorOf(values, at, raster.premultiplied ? 1 / opacity : 1) : 0;
      const alpha = ((color >>> 24) * opacity + 0.5) | 0;
      pixels[pixel] = alpha > 0 ? (color & 0xffffff) | (alpha << 24) : 0;
    }
  };
}

export function createPainter(raster: Raster, options: RenderOptions): Painter {
  const space = workspace();
  const { sampleType } = raster.levels[0].image;
  const step = bandsToRead(options).length;
  const isPlain = !options.ranges && !options.stops && !options.usesPalette && options.bands.length <= 3;
  if (
    sampleType === "uint8" &&
    isPlain &&
    (!options.alpha || (options.alpha.opaque === 255 && !raster.premultiplied))
  ) {
    const nodata = nodataOf(raster, options);
    const hidden = nodata && packColor(nodata[0], nodata[1] ?? nodata[0], nodata[2] ?? nodata[0]);
    return (samples, rgba, count) => {
      space.kernels.expandToRgba(samples, rgba, count, step);
      if (hidden !== undefined) space.kernels.clearValue(rgba, count, hidden);
    };
  }
  const paint = generalPainter(raster, options);
  if (sampleType === "uint8" && step === 1) {
    const table = new Int32Array(256);
    paint(Uint8Array.from(table.keys()), table);
    return (samples, rgba, count) =>
      space.kernels.lookUpBytes(samples, rgba, count, space.scratchCopy(new Uint8Array(table.buffer)));
  }
  return (samples, rgba, count) => {
    const bytes = space.view(samples, count * step * sampleBytes(sampleType));
    paint(asNumbers(bytes, sampleType), new Int32Array(bytes.buffer, rgba, count));
  };
}
