// Warps samples of any type and number, on the same mesh and read plan as the RGBA warper.
import { workspace } from "../codecs/blocks/workspace.js";
import type { SampleReader } from "../formats/samples.js";
import type { SourceGeometry } from "../grid/footprint.js";
import type { Raster } from "../raster/raster.js";
import {
  isFloat,
  nodataBytes,
  nodataValue,
  SAMPLE_ARRAYS,
  type SampleType,
  sampleBytes,
  sampleRange,
} from "../raster/sample-types.js";
import type { PixelWindow } from "../raster/source.js";
import type { Viewport } from "../raster/viewport.js";
import { interpolate, type Patch } from "../warp/mesh.js";
import { isBlending, type Resampling } from "../warp/resampling.js";
import { pixelsUnder, planSourceReads, type SourceRead } from "../warp/source-reads.js";
import { meshWindow } from "../warp/transformer.js";
import { readBand } from "./read-band.js";
import { convolutionSampler, rankSampler } from "./samplers.js";

/** A window with the bands of the source. */
export interface Warped {
  /** Interleaved. Where nothing was drawn they hold their band's nodata, or zero. */
  samples: Uint8Array;
  /** One byte for each pixel, zero where the source does not reach or is masked. */
  covered: Uint8Array;
}

export interface SampleJob {
  raster: Raster;
  geometry: SourceGeometry;
  reader: SampleReader;
  target: Viewport;
  resampling: Resampling;
}

/** Visits the pixels of a patch whose centres fall on the image, with their positions in cells. */
function forEachPixel(
  patch: Patch,
  { cellGrid: { size } }: SourceRead,
  window: PixelWindow,
  visit: (pixel: number, x: number, y: number) => void,
): void {
  const { left, top, width, height, corners } = patch;
  for (let row = 0; row < height; row++) {
    const [startX, startY] = interpolate(corners, 0, row / (height - 1 || 1));
    const [endX, endY] = interpolate(corners, 1, row / (height - 1 || 1));
    const start = (top - window.top + row) * window.width + left - window.left;
    for (let column = 0; column < width; column++) {
      const fraction = column / (width - 1 || 1);
      const x = startX + (endX - startX) * fraction;
      const y = startY + (endY - startY) * fraction;
      if (x >= 0 && y >= 0 && x < size[0] && y < size[1]) visit(start + column, x, y);
    }
  }
}

/** Copies bytes, so that every value arrives as it was. */
function drawNearest(
  { raster, reader }: SampleJob,
  read: SourceRead,
  window: PixelWindow,
  into: Warped,
): Promise<void> {
  const { level, box } = read.cellGrid;
  const part = pixelsUnder(read.window, box, raster.levels[level].image);
  const pixelBytes = into.samples.length / into.covered.length;
  return reader.read(level, part, [...raster.bands.keys()], ({ samples, mask }) => {
    const bytes = workspace().view(samples, part.width * part.height * pixelBytes);
    const valid = mask === undefined ? undefined : workspace().view(mask, part.width * part.height);
    for (const patch of read.patches) {
      forEachPixel(patch, read, window, (pixel, x, y) => {
        const from = (Math.floor(y) - part.top) * part.width + Math.floor(x) - part.left;
        if (valid?.[from] === 0) return;
        for (let byte = 0; byte < pixelBytes; byte++)
          into.samples[pixel * pixelBytes + byte] = bytes[from * pixelBytes + byte];
        into.covered[pixel] = 255;
      });
    }
  });
}

/** Rounds and clamps for integer types. A blend of valid values that lands on nodata is moved off it by one. */
function sampleWriter(
  bytes: Uint8Array,
  type: SampleType,
  nodata: number | undefined,
): (index: number, value: number) => void {
  const samples = new SAMPLE_ARRAYS[type](bytes.buffer as ArrayBuffer);
  const [min, max] = sampleRange(type);
  const toInteger = (value: number): number => {
    const integer = Math.max(min, Math.min(max, Math.floor(value + 0.5)));
    if (integer !== nodata) return integer;
    return integer === min || (value > integer && integer < max) ? integer + 1 : integer - 1;
  };
  if (samples instanceof BigInt64Array || samples instanceof BigUint64Array) {
    // As a double, the type's maximum rounds up to a value that would overflow.
    return (index, value) => {
      samples[index] = BigInt(toInteger(value)) - (value >= max ? 1n : 0n);
    };
  }
  const isInteger = !isFloat(type);
  return (index, value) => {
    samples[index] = isInteger ? toInteger(value) : value;
  };
}

export async function warpSamples(job: SampleJob, window: PixelWindow): Promise<Warped> {
  const { raster, geometry, resampling } = job;
  const { bands } = raster;
  const { sampleType } = raster.levels[0].image;
  const count = window.width * window.height;
  const into = {
    samples: new Uint8Array(count * bands.length * sampleBytes(sampleType)),
    covered: new Uint8Array(count),
  };
  const emptyPixel = bands.map(({ role, nodata = "NaN" }) =>
    nodataBytes(role === "alpha" ? "0" : nodata, sampleType),
  );
  Buffer.from(into.samples.buffer).fill(Buffer.concat(emptyPixel));

  for (const read of planSourceReads(geometry, meshWindow(geometry, job.target, window), resampling)) {
    if (resampling === "near") {
      await drawNearest(job, read, window, into);
      continue;
    }
    for (const band of bands.keys()) {
      const values = await readBand(raster, job.reader, read, band);
      const write = sampleWriter(into.samples, sampleType, nodataValue(bands[band].nodata, sampleType));
      for (const patch of read.patches) {
        const sample = isBlending(resampling)
          ? convolutionSampler(values, read.window.width, resampling, patch.scale)
          : rankSampler(values, read.window.width, resampling, patch.scale);
        forEachPixel(patch, read, window, (pixel, x, y) => {
          const value = sample(x - read.window.left, y - read.window.top);
          if (Number.isNaN(value)) return;
          write(pixel * bands.length + band, value);
          into.covered[pixel] = 255;
        });
      }
    }
  }
  return into;
}
