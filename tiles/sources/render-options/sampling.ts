// A statistical sample of a raster's valid values, from which a stretch is chosen without reading all of it.
import { workspace } from "../../codecs/blocks/workspace.js";
import { SampleReader, type WindowAddresses } from "../../formats/samples.js";
import type { Raster } from "../../raster/raster.js";
import { asNumbers, nodataValue, sampleBytes } from "../../raster/sample-types.js";
import type { PixelWindow, RasterLevel } from "../../raster/source.js";

const PATCH_SIDE = 256;
const MAX_PATCH_SIDE = 512;
/** An overview with fewer pixels has averaged away too much of the range. */
const MIN_LEVEL_PIXELS = 250_000;
/** So many pixels are taken from a patch, if it has them. */
const PIXELS_PER_PATCH = 4096;
/** The first values of a patch are taken with none skipped, in case it holds no more. */
const FIRST_VALUES = 16;
const MIN_VALUES = 100;
/** The search for data in an empty image ends with the first batch this large. */
const LAST_BATCH_PATCHES = 2 ** 14;
/** Stepping by this fraction of the patches visits them in an evenly scattered order. */
const GOLDEN_RATIO = 0.618034;

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

/** Every patch of a level once, in batches that double in size. A batch is sorted by row, which suits files in strips. */
function* patchBatches(
  { width, height, blockWidth }: RasterLevel,
  firstSize: number,
): Generator<PixelWindow[]> {
  const side = blockWidth === MAX_PATCH_SIDE ? MAX_PATCH_SIDE : PATCH_SIDE;
  const across = Math.ceil(width / side);
  const count = across * Math.ceil(height / side);
  let step = Math.ceil(count * GOLDEN_RATIO);
  while (greatestCommonDivisor(step, count) !== 1) step++;
  let batch: PixelWindow[] = [];
  let size = firstSize;
  for (let done = 1, patch = count >> 1; done <= count; done++, patch = (patch + step) % count) {
    const [left, top] = [(patch % across) * side, Math.floor(patch / across) * side];
    batch.push({ left, top, width: Math.min(side, width - left), height: Math.min(side, height - top) });
    if (batch.length < size && done < count) continue;
    yield batch.sort((a, b) => a.top - b.top);
    [batch, size] = [[], 2 * size];
  }
}

/** Reads about so many patches that hold data. It uses an overview, unless that has almost no valid values. */
export async function sampleValues(
  raster: Raster,
  bands: number[],
  alphaBand: number | undefined,
  patches: number,
): Promise<{ values: number[]; maxAlpha: number }> {
  const { sampleType } = raster.levels[0].image;
  const read = alphaBand === undefined ? bands : [...bands, alphaBand];
  const nodata = bands.map((band) => nodataValue(raster.bands[band].nodata, sampleType));
  const reader = new SampleReader(raster);
  const values: number[] = [];
  let maxAlpha = 0;

  /** Gives whether the patch held any data. */
  function addPatch({ samples, mask }: WindowAddresses, count: number): boolean {
    const bytes = workspace().view(samples, count * read.length * sampleBytes(sampleType));
    const numbers = asNumbers(bytes, sampleType);
    const valid = mask === undefined ? undefined : workspace().view(mask, count);
    const before = values.length;
    // Odd, so that the pixels taken do not line up in columns.
    const step = Math.floor(count / PIXELS_PER_PATCH) | 1;
    for (let pixel = 0; pixel < count; ) {
      const alpha = alphaBand === undefined ? 1 : numbers[pixel * read.length + bands.length];
      const known = values.length;
      for (let band = 0; alpha > 0 && valid?.[pixel] !== 0 && band < bands.length; band++) {
        const value = numbers[pixel * read.length + band];
        if (value !== nodata[band] && Number.isFinite(value)) values.push(value);
      }
      if (alpha > maxAlpha) maxAlpha = alpha;
      pixel += values.length > known && known - before >= FIRST_VALUES ? step : 1;
    }
    return values.length > before;
  }

  /** Empty patches do not count, so that sparse data is found. */
  async function sampleLevel(level: number): Promise<void> {
    values.length = 0;
    let filled = 0;
    for (const batch of patchBatches(raster.levels[level].image, patches)) {
      for (const window of batch) {
        const count = window.width * window.height;
        if (await reader.read(level, window, read, (found) => addPatch(found, count))) filled++;
      }
      if (filled * 4 >= patches || batch.length >= LAST_BATCH_PATCHES) return;
    }
  }

  const overview = raster.levels.findLastIndex(({ image }) => image.width * image.height >= MIN_LEVEL_PIXELS);
  try {
    if (overview > 0) await sampleLevel(overview);
    if (values.length < MIN_VALUES) await sampleLevel(0);
  } finally {
    await reader.close();
  }
  return { values, maxAlpha };
}
