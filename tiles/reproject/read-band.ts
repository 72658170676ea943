// Reads one band of a window as floats, with NaN for nodata.
import { workspace } from "../codecs/blocks/workspace.js";
import type { SampleReader } from "../formats/samples.js";
import type { Raster } from "../raster/raster.js";
import { asNumbers, nodataValue, sampleBytes } from "../raster/sample-types.js";
import { partsOf } from "../raster/source.js";
import { pixelsUnder, type SourceRead } from "../warp/source-reads.js";

const MAX_READ_PIXELS = 2 ** 20;

/** One value for each cell of the read's window: the mean of the cell's valid pixels. */
export async function readBand(
  raster: Raster,
  reader: SampleReader,
  { window, cellGrid }: SourceRead,
  band: number,
): Promise<Float64Array> {
  const [boxWidth, boxHeight] = cellGrid.box;
  const { sampleType } = raster.levels[0].image;
  const nodata = nodataValue(raster.bands[band].nodata, sampleType);
  // The colour of a transparent pixel means nothing, unless it is premultiplied.
  const alpha = raster.premultiplied ? -1 : raster.bands.findLastIndex(({ role }) => role === "alpha");
  const bands = alpha < 0 || alpha === band ? [band] : [band, alpha];
  const sums = new Float64Array(window.width * window.height);
  const counts = new Uint32Array(sums.length);

  const whole = pixelsUnder(window, cellGrid.box, raster.levels[cellGrid.level].image);
  for (const part of partsOf(whole, whole.width, Math.ceil(MAX_READ_PIXELS / whole.width))) {
    await reader.read(cellGrid.level, part, bands, ({ samples, mask }) => {
      const count = part.width * part.height;
      const bytes = workspace().view(samples, count * bands.length * sampleBytes(sampleType));
      const values = asNumbers(bytes, sampleType);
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
