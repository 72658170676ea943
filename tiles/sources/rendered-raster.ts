// One raster file as an RGBA image.
import { workspace } from "../codecs/blocks/workspace.js";
import { SampleReader } from "../formats/samples.js";
import { partsOf, type RasterSource } from "../raster/source.js";
import { bandsToRead, createPainter, isOpaque, type Painter } from "./render-options/paint.js";
import type { RenderedRaster } from "./render-options/render-options.js";

/** A larger window is read in strips, which bounds the scratch space. */
const MAX_READ_PIXELS = 2 ** 20;

export function openRenderedRaster(raster: RenderedRaster): RasterSource {
  const { name, crs, geoTransform, look: options } = raster;
  const reader = new SampleReader(raster);
  const bands = bandsToRead(options);
  let paint: Painter | undefined;

  return {
    name,
    crs,
    geoTransform,
    levels: raster.levels.map((level) => level.image),
    categorical: raster.categorical && !options.ranges,
    opaque: isOpaque(raster, options),
    async readRgba(level, window, target, strideBytes) {
      const rowBytes = window.width * 4;
      for (const strip of partsOf(window, window.width, Math.ceil(MAX_READ_PIXELS / window.width))) {
        await reader.read(level, strip, bands, ({ samples, mask }) => {
          const space = workspace();
          const count = strip.width * strip.height;
          const rgba = space.scratch(count * 4);
          paint ??= createPainter(raster, options);
          paint(samples, rgba, count);
          if (mask !== undefined) space.kernels.clearMasked(rgba, count, mask);

          const pixels = space.view(rgba, count * 4);
          const start = (strip.top - window.top) * strideBytes;
          if (strideBytes === rowBytes) return target.set(pixels, start);
          for (let row = 0; row < strip.height; row++)
            target.set(pixels.subarray(row * rowBytes, (row + 1) * rowBytes), start + row * strideBytes);
        });
      }
    },
    close: () => reader.close(),
  };
}
