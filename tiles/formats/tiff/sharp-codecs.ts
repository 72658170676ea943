// Blocks that sharp decodes, each wrapped as a file of its own.

import sharp, { type Sharp } from "sharp";
import type { LibraryCodec } from "./blocks.js";
import { directoryBytes, type Field, headerBytes } from "./directory-bytes.js";
import { blockBands, storedRowBytes, type TiffLayout } from "./layout.js";
import { COMPRESSION, PHOTOMETRIC, TAG } from "./tags.js";

const START_OF_IMAGE = Buffer.from("ffd8", "hex");

/** Tells the decoder whether the samples are YCbCr, which a JPEG stream inside a TIFF does not say. */
function adobeMarker(isYCbCr: boolean): Buffer {
  return Buffer.from(`\xff\xee\0\x0eAdobe\0\x64\0\0\0\0${isYCbCr ? "\x01" : "\0"}`, "latin1");
}

function open(layout: TiffLayout, file: Uint8Array): Sharp {
  // JPEG pads a block to whole units of up to 16 rows.
  const limitInputPixels = layout.blockWidth * (layout.blockHeight + 16);
  return sharp(file, { limitInputPixels, ignoreIcc: true, failOn: "error" });
}

async function toSamples(layout: TiffLayout, image: Sharp, bands: number): Promise<Uint8Array> {
  const { data, info } = await image.raw().toBuffer({ resolveWithObject: true });
  if (info.width !== layout.blockWidth || info.channels !== bands)
    throw new Error(`its ${layout.compression} data has the wrong size`);
  return data;
}

function jpegCodec(layout: TiffLayout): LibraryCodec {
  const bands = blockBands(layout);
  // The shared tables are a JPEG stream of their own, between a start and an end marker.
  const tables = Buffer.from(layout.codecTags[TAG.jpegTables]?.slice(2, -2) ?? []);
  const head = Buffer.concat([START_OF_IMAGE, adobeMarker(layout.photometric === PHOTOMETRIC.yCbCr), tables]);
  return async (compressed) => {
    const image = open(layout, Buffer.concat([head, compressed.subarray(START_OF_IMAGE.length)]));
    if (bands === 3) return toSamples(layout, image, bands);
    if (bands === 1) return toSamples(layout, image.toColorspace("b-w"), bands);
    // libjpeg reads any four bands as CMYK, and sharp inverts that after an Adobe marker.
    const samples = await toSamples(layout, image.pipelineColorspace("cmyk").toColorspace("cmyk"), bands);
    for (let index = 0; index < samples.length; index++) samples[index] ^= 255;
    return samples;
  };
}

/** A block that is wholly opaque is stored without its alpha. */
function webpCodec(layout: TiffLayout): LibraryCodec {
  return (compressed) => {
    const image = open(layout, compressed);
    const { bandCount } = layout;
    return toSamples(layout, bandCount === 4 ? image.ensureAlpha() : image.removeAlpha(), bandCount);
  };
}

/** A TIFF file whose one strip is the block. */
function asTiff(layout: TiffLayout, compressed: Uint8Array, rows: number): Buffer {
  const header = headerBytes(false);
  const isYCbCr = layout.photometric === PHOTOMETRIC.yCbCr;
  const fields = (offset: number): Field[] => [
    [TAG.width, "long", [layout.blockWidth]],
    [TAG.height, "long", [rows]],
    [TAG.bitsPerSample, "short", new Array(layout.bandCount).fill(layout.bits)],
    [TAG.samplesPerPixel, "short", [layout.bandCount]],
    [TAG.compression, "short", [COMPRESSION[layout.compression]]],
    [TAG.photometric, "short", [isYCbCr ? PHOTOMETRIC.yCbCr : PHOTOMETRIC.grey]],
    [TAG.fillOrder, "short", layout.codecTags[TAG.fillOrder] ?? [1]],
    isYCbCr
      ? [TAG.subsampling, "short", layout.codecTags[TAG.subsampling] ?? [2, 2]]
      : [TAG.faxOptions, "long", layout.codecTags[TAG.faxOptions] ?? [0]],
    [TAG.predictor, "short", [1]],
    [TAG.stripOffsets, "long", [offset]],
    [TAG.stripByteCounts, "long", [compressed.length]],
  ];
  const directory = (offset: number): Buffer => directoryBytes(fields(offset), header.length, false, true);
  return Buffer.concat([header, directory(header.length + directory(0).length), compressed]);
}

/** The fax codings of scanned maps, packed back to the one bit a pixel that the layout states. */
function faxCodec(layout: TiffLayout): LibraryCodec {
  const { blockWidth } = layout;
  const rowBytes = storedRowBytes(layout);
  return async (compressed, rows) => {
    const image = open(layout, asTiff(layout, compressed, rows));
    const gray = await toSamples(layout, image.toColorspace("b-w"), 1);
    const packed = new Uint8Array(rowBytes * rows);
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < blockWidth; column++) {
        packed[row * rowBytes + (column >> 3)] |= (gray[row * blockWidth + column] & 0x80) >> (column & 7);
      }
    }
    return packed;
  };
}

export function sharpCodec(layout: TiffLayout): LibraryCodec {
  if (layout.compression === "JPEG") return jpegCodec(layout);
  if (layout.compression === "WebP") return webpCodec(layout);
  if (layout.compression.startsWith("CCITT")) return faxCodec(layout);
  return (compressed, rows) =>
    toSamples(layout, open(layout, asTiff(layout, compressed, rows)).removeAlpha(), 3);
}
