// One band under a reading, as numbers in which NaN marks what is void.

import { workspace } from "../codecs/blocks/workspace.js";
import type { SampleReader } from "../formats/samples.js";
import type { Raster } from "../raster/raster.js";
import { asNumbers, nodataValue, sampleBytes } from "../raster/sample-types.js";
import type { PixelWindow } from "../raster/source.js";
import type { SourceRead } from "../warp/source-reads.js";

const MAX_READ_PIXELS = 2 ** 20;

/** The part of a reading's window that lies in the image, in the pixels of its level. */
export function pixelsUnder(raster: Raster, { window, lattice: { level, box } }: SourceRead): PixelWindow {
  const { image } = raster.levels[level];
  const [left, top] = [Math.max(0, window.left * box[0]), Math.max(0, window.top * box[1])];
  const width = Math.min(image.width, (window.left + window.width) * box[0]) - left;
  return { left, top, width, height: Math.min(image.height, (window.top + window.height) * box[1]) - top };
}

/** One value for each cell of the reading's window: the mean of the cell's valid pixels. */
export async function loadPlane(
  raster: Raster,
  reader: SampleReader,
  reading: SourceRead,
  band: number,
): Promise<Float64Array> {
  const {
    window,
    lattice: {
      level,
      box: [boxWidth, boxHeight],
    },
  } = reading;
  const { sampleType } = raster.levels[0].image;
  const nodata = nodataValue(raster.bands[band].nodata, sampleType);
  // The colour of a transparent pixel means nothing, unless it is premultiplied.
  const alpha = raster.premultiplied ? -1 : raster.bands.findLastIndex(({ role }) => role === "alpha");
  const bands = alpha < 0 || alpha === band ? [band] : [band, alpha];
  const sums = new Float64Array(window.width * window.height);
  const counts = new Uint32Array(sums.length);

  const whole = pixelsUnder(raster, reading);
  const rows = Math.ceil(MAX_READ_PIXELS / whole.width);
  for (let done = 0; done < whole.height; done += rows) {
    const part = { ...whole, top: whole.top + done, height: Math.min(rows, whole.height - done) };
    await reader.read(level, part, bands, ({ samples, mask }) => {
      const count = part.width * part.height;
      const values = asNumbers(
        workspace().view(samples, count * bands.length * sampleBytes(sampleType)),
        sampleType,
      );
      const valid = mask === undefined ? undefined : workspace().view(mask, count);
      for (let row = 0, pixel = 0; row < part.height; row++) {
        const rowStart = (Math.floor((part.top + row) / boxHeight) - window.top) * window.width - window.left;
        for (let column = 0; column < part.width; column++, pixel++) {
          const value = values[pixel * bands.length];
          if (value === nodata || Number.isNaN(value) || valid?.[pixel] === 0) continue;
          if (bands.length === 2 && values[2 * pixel + 1] === 0) continue;
          const cell = rowStart + Math.floor((part.left + column) / boxWidth);
          sums[cell] += value;
          counts[cell]++;
        }
      }
    });
  }
  for (let cell = 0; cell < sums.length; cell++) sums[cell] /= counts[cell];
  return sums;
}
