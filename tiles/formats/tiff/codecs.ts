// The codecs that come from libraries, each loaded when a file first needs it.

import { inflateSync } from "node:zlib";
import { asNumbers, isFloat, sampleBytes } from "../../raster/sample-types.js";
import type { LibraryCodec } from "./blocks.js";
import { blockBands, storedRowBytes, type TiffLayout } from "./layout.js";
import { loadGeotiff } from "./load-geotiff.js";
import { COMPRESSION, TAG } from "./tags.js";

const LERC_WRAPPER = { deflate: 1, zstd: 2 };
const LERC_HEADER_BYTES = 1024;

async function loadZstd(capacity: number): Promise<(compressed: Uint8Array) => Uint8Array> {
  const decoder = new (await import("zstddec")).ZSTDDecoder();
  await decoder.init();
  return (compressed) => decoder.decode(compressed, capacity);
}

/** LERC stores a mask of the valid pixels. TIFF uses it for NaN, and for an alpha band of only 0 and 255. */
function mergeLercMask(
  layout: TiffLayout,
  samples: Uint8Array,
  depth: number,
  mask: Uint8Array | null,
): Uint8Array {
  const bands = blockBands(layout);
  if (depth === bands - 1 && layout.sampleType === "uint8") {
    const merged = new Uint8Array((samples.length / depth) * bands);
    for (let pixel = 0; pixel < samples.length / depth; pixel++) {
      for (let band = 0; band < depth; band++) merged[pixel * bands + band] = samples[pixel * depth + band];
      merged[pixel * bands + depth] = mask?.[pixel] === 0 ? 0 : 255;
    }
    return merged;
  }
  if (mask && isFloat(layout.sampleType)) {
    const values = asNumbers(samples, layout.sampleType);
    for (let index = 0; index < values.length; index++)
      if (!mask[Math.floor(index / depth)]) values[index] = Number.NaN;
  }
  return samples;
}

/** Bands whose masks differ are stored one after another. */
function interleave(planes: Uint8Array[], size: number): Uint8Array {
  const merged = new Uint8Array(planes[0].length * planes.length);
  for (const [band, plane] of planes.entries()) {
    for (let at = 0; at < plane.length; at++)
      merged[(at - (at % size)) * planes.length + band * size + (at % size)] = plane[at];
  }
  return merged;
}

async function loadLerc(layout: TiffLayout, blockBytes: number): Promise<LibraryCodec> {
  const lerc = await import("lerc");
  await lerc.load();
  const wrapper = layout.codecTags[TAG.lercParameters]?.[1];
  const capacity = 2 * blockBytes + LERC_HEADER_BYTES;
  const unzstd = wrapper === LERC_WRAPPER.zstd ? await loadZstd(capacity) : undefined;
  const size = sampleBytes(layout.sampleType);
  return (compressed) => {
    const blob =
      wrapper === LERC_WRAPPER.deflate
        ? inflateSync(compressed, { maxOutputLength: capacity })
        : (unzstd?.(compressed) ?? compressed);
    const { width, height, depthCount, bandCount } = lerc.getBlobInfo(blob);
    if (width !== layout.blockWidth || width * height * depthCount * bandCount * size > blockBytes) {
      throw new Error("its LERC data has the wrong size");
    }
    const { pixels, mask, bandMasks } = lerc.decode(blob, { returnInterleaved: true });
    const planes = pixels.map((plane, band) => {
      const samples = new Uint8Array(plane.buffer, plane.byteOffset, plane.byteLength);
      return mergeLercMask(layout, samples, depthCount, bandMasks?.[band] ?? mask);
    });
    return planes.length === 1 ? planes[0] : interleave(planes, size);
  };
}

/** sharp has no colour space for two bands, such as grey and alpha. geotiff's own decoder is slower, but takes any. */
async function loadTwoBandJpeg(layout: TiffLayout): Promise<LibraryCodec> {
  const tables = layout.codecTags[TAG.jpegTables];
  const decoder = await (await loadGeotiff()).getDecoder(COMPRESSION.JPEG, {
    JPEGTables: tables && Uint8Array.from(tables),
  } as never);
  return async (compressed) => new Uint8Array(await decoder.decodeBlock(Uint8Array.from(compressed).buffer));
}

export async function loadCodec(layout: TiffLayout): Promise<LibraryCodec> {
  const blockBytes = storedRowBytes(layout) * layout.blockHeight;
  if (layout.compression === "ZSTD") return loadZstd(blockBytes);
  if (layout.compression === "LERC") return loadLerc(layout, blockBytes);
  if (layout.compression === "JPEG" && layout.bandCount === 2 && !layout.planar)
    return loadTwoBandJpeg(layout);
  return (await import("./sharp-codecs.js")).sharpCodec(layout);
}
