// Warps samples of any type and number, on the same mesh and reading plan as the RGBA warper.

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
import type { Patch } from "../warp/mesh.js";
import { projectWindow, sourcePositions, type WarpTarget } from "../warp/projection.js";
import type { Resampling } from "../warp/resampling.js";
import { planSourceReads, type SourceRead } from "../warp/source-reads.js";
import { loadPlane, pixelsUnder } from "./plane.js";
import { createSampler } from "./samplers.js";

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
  target: WarpTarget;
  resampling: Resampling;
}

/** Visits the pixels of a patch whose centres fall on the image, with their positions in cells. */
function forEachPixel(
  patch: Patch,
  { lattice: { size } }: SourceRead,
  window: PixelWindow,
  visit: (pixel: number, x: number, y: number) => void,
): void {
  const positions = sourcePositions([patch], patch);
  for (let row = 0, at = 0; row < patch.height; row++) {
    const start = (patch.top - window.top + row) * window.width + patch.left - window.left;
    for (let column = 0; column < patch.width; column++, at += 2) {
      const x = positions[at];
      const y = positions[at + 1];
      if (x >= 0 && y >= 0 && x < size[0] && y < size[1]) visit(start + column, x, y);
    }
  }
}

/** Copies bytes, so that every value arrives as it was. */
function drawNearest(
  { raster, reader }: SampleJob,
  reading: SourceRead,
  window: PixelWindow,
  into: Warped,
): Promise<void> {
  const part = pixelsUnder(raster, reading);
  const pixelBytes = into.samples.length / into.covered.length;
  return reader.read(reading.lattice.level, part, [...raster.bands.keys()], ({ samples, mask }) => {
    const bytes = workspace().view(samples, part.width * part.height * pixelBytes);
    const valid = mask === undefined ? undefined : workspace().view(mask, part.width * part.height);
    for (const patch of reading.patches) {
      forEachPixel(patch, reading, window, (pixel, x, y) => {
        const from = (Math.floor(y) - part.top) * part.width + Math.floor(x) - part.left;
        if (valid?.[from] === 0) return;
        for (let byte = 0; byte < pixelBytes; byte++)
          into.samples[pixel * pixelBytes + byte] = bytes[from * pixelBytes + byte];
        into.covered[pixel] = 255;
      });
    }
  });
}

/** Rounds and clamps for whole types, where a blend of valid values must not land on the nodata value. */
function sampleWriter(
  bytes: Uint8Array,
  type: SampleType,
  nodata: number | undefined,
): (index: number, value: number) => void {
  const samples = new SAMPLE_ARRAYS[type](bytes.buffer as ArrayBuffer);
  const [least, most] = sampleRange(type);
  const toWhole = (value: number): number => {
    const whole = Math.max(least, Math.min(most, Math.floor(value + 0.5)));
    return whole !== nodata
      ? whole
      : whole === least || (value > whole && whole < most)
        ? whole + 1
        : whole - 1;
  };
  if (samples instanceof BigInt64Array || samples instanceof BigUint64Array) {
    // As a number, the greatest value rounds up to one that is too great.
    return (index, value) => {
      samples[index] = BigInt(toWhole(value)) - (value >= most ? 1n : 0n);
    };
  }
  const isWhole = !isFloat(type);
  return (index, value) => {
    samples[index] = isWhole ? toWhole(value) : value;
  };
}

export async function warpSamples(job: SampleJob, window: PixelWindow): Promise<Warped> {
  const { raster, geometry, resampling } = job;
  const {
    bands,
    levels: [
      {
        image: { sampleType },
      },
    ],
  } = raster;
  const count = window.width * window.height;
  const into = {
    samples: new Uint8Array(count * bands.length * sampleBytes(sampleType)),
    covered: new Uint8Array(count),
  };
  const voidSample = (nodata: string | undefined): Uint8Array => nodataBytes(nodata ?? "NaN", sampleType);
  Buffer.from(into.samples.buffer).fill(
    Buffer.concat(bands.map((band) => voidSample(band.role === "alpha" ? "0" : band.nodata))),
  );

  for (const reading of planSourceReads(geometry, projectWindow(geometry, job.target, window), resampling)) {
    if (resampling === "near") {
      await drawNearest(job, reading, window, into);
      continue;
    }
    for (const band of bands.keys()) {
      const plane = await loadPlane(raster, job.reader, reading, band);
      const write = sampleWriter(into.samples, sampleType, nodataValue(bands[band].nodata, sampleType));
      for (const patch of reading.patches) {
        const sample = createSampler(plane, reading.window.width, resampling, patch.scale);
        forEachPixel(patch, reading, window, (pixel, x, y) => {
          const value = sample(x - reading.window.left, y - reading.window.top);
          if (Number.isNaN(value)) return;
          write(pixel * bands.length + band, value);
          into.covered[pixel] = 255;
        });
      }
    }
  }
  return into;
}
