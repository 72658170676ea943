// A spread of a raster's valid samples, from which a stretch is chosen without reading all of it.
import type { Raster } from "../raster.js";
import { asNumbers, nodataValue, sampleBytes } from "../sample-types.js";
import { SampleReader } from "../samples.js";
import type { PixelWindow, RasterLevel } from "../source.js";
import { workspace } from "../workspace.js";

const PATCH_SIDE = 256;
/** An overview with fewer pixels has averaged away too much of the range. */
const MIN_LEVEL_PIXELS = 250_000;
/** A step that visits patches in a scattered order. */
const GOLDEN_SHARE = 0.618034;

export interface Survey {
  values: number[];
  greatestAlpha: number;
}

function greatestDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestDivisor(b, a % b);
}

/** Every patch of a level once, so ordered that the first few are spread all over it. */
function* scatteredPatches({ width, height }: RasterLevel): Generator<PixelWindow> {
  const across = Math.ceil(width / PATCH_SIDE);
  const count = across * Math.ceil(height / PATCH_SIDE);
  let step = Math.ceil(count * GOLDEN_SHARE);
  while (greatestDivisor(step, count) !== 1) step++;
  for (let done = 0, patch = count >> 1; done < count; done++, patch = (patch + step) % count) {
    const [left, top] = [(patch % across) * PATCH_SIDE, Math.floor(patch / across) * PATCH_SIDE];
    yield {
      left,
      top,
      width: Math.min(PATCH_SIDE, width - left),
      height: Math.min(PATCH_SIDE, height - top),
    };
  }
}

/** Reads until `patches` of them have held data, or all are read. Void patches do not count, so sparse data is found. */
export async function surveyRaster(
  raster: Raster,
  bands: number[],
  alphaBand: number | undefined,
  patches: number,
): Promise<Survey> {
  const level = Math.max(
    0,
    raster.levels.findLastIndex(({ image }) => image.width * image.height >= MIN_LEVEL_PIXELS),
  );
  const { image } = raster.levels[level];
  const read = alphaBand === undefined ? bands : [...bands, alphaBand];
  const nodata = bands.map((band) => nodataValue(raster.bands[band].nodata, image.sampleType));
  const pixelStep = image.width * image.height > MIN_LEVEL_PIXELS ? 13 : 1;
  const survey: Survey = { values: [], greatestAlpha: 0 };

  const reader = new SampleReader(raster);
  // A picture is decoded in large strips, which a scattered order would decode again and again.
  const scattered = scatteredPatches(image);
  const first = Array.from(
    { length: patches },
    () => scattered.next().value as PixelWindow | undefined,
  ).filter((patch) => patch !== undefined);
  let filled = 0;
  const visit = (window: PixelWindow): Promise<void> =>
    reader.read(level, window, read, ({ samples, mask }) => {
      const count = window.width * window.height;
      const values = asNumbers(
        workspace().view(samples, count * read.length * sampleBytes(image.sampleType)),
        image.sampleType,
      );
      const valid = mask === undefined ? undefined : workspace().view(mask, count);
      const before = survey.values.length;
      for (let pixel = 0; pixel < count; pixel += pixelStep) {
        const alpha = alphaBand === undefined ? 1 : values[pixel * read.length + bands.length];
        if (!(alpha > 0) || valid?.[pixel] === 0) continue;
        survey.greatestAlpha = Math.max(survey.greatestAlpha, alpha);
        for (let band = 0; band < bands.length; band++) {
          const value = values[pixel * read.length + band];
          if (value !== nodata[band] && Number.isFinite(value)) survey.values.push(value);
        }
      }
      if (survey.values.length > before) filled++;
    });
  try {
    for (const window of first.sort((a, b) => a.top - b.top)) await visit(window);
    for (const window of scattered) {
      if (filled * 4 >= patches) break;
      await visit(window);
    }
  } finally {
    await reader.close();
  }
  return survey;
}
