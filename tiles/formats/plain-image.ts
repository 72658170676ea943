// PNG, JPEG and WebP files, which sharp decodes from the top each time.

import sharp, { type Sharp } from "sharp";
import { errorMessage, InputError } from "../../core/errors.js";
import { isUrl } from "../../core/io/url.js";
import type { ByteSource } from "../bytes/byte-source.js";
import { workspace } from "../codecs/blocks/workspace.js";
import type { BlockDecoder, BlockImage } from "../raster/block-image.js";
import type { BandRole, Raster, StoredImage } from "../raster/raster.js";
import { sampleBytes } from "../raster/sample-types.js";

/** A larger image is read in strips of this size. Each strip decodes all the rows above it again. */
const STRIP_BYTES = 64 * 2 ** 20;
const MAX_PIXELS = 2 ** 31;
const MAX_REMOTE_BYTES = 2 ** 30;
const COLOR_ROLES: BandRole[] = ["red", "green", "blue", "alpha"];

async function withSharp<Result>(bytes: ByteSource, use: (image: Sharp) => Promise<Result>): Promise<Result> {
  const { location, name, size } = bytes.file;
  if (isUrl(location) && size > MAX_REMOTE_BYTES)
    throw new InputError(`${name} is over 1 GiB and cannot be read in parts. Download it first.`);
  const input = isUrl(location) ? await bytes.read(0, size) : location;
  try {
    return await use(sharp(input, { limitInputPixels: false, ignoreIcc: true, failOn: "error" }));
  } catch (error) {
    throw new InputError(
      `${name} is truncated or damaged (${errorMessage(error).split("\n")[0]}). Copy or export it again.`,
    );
  }
}

export async function describePlainImage(bytes: ByteSource, format: string): Promise<Raster> {
  const { width, height, channels, hasAlpha, depth, isPalette } = await withSharp(bytes, (image) =>
    image.metadata(),
  );
  const { file } = bytes;
  if (width * height > MAX_PIXELS) {
    throw new InputError(`${file.name} has more than ${MAX_PIXELS} pixels. Export it as a tiled GeoTIFF.`);
  }
  // CMYK arrives as RGB, and grey with alpha as RGBA.
  const bandCount = hasAlpha ? 4 : channels === 1 ? 1 : 3;
  const sampleType = depth === "ushort" ? "uint16" : "uint8";
  const rowBytes = width * bandCount * sampleBytes(sampleType);
  const blockHeight = Math.ceil(height / Math.ceil((height * rowBytes) / STRIP_BYTES));
  const bits = 8 * sampleBytes(sampleType);
  return {
    name: file.name,
    levels: [
      { image: { format, file, width, height, blockWidth: width, blockHeight, bandCount, bits, sampleType } },
    ],
    bands: bandCount === 1 ? [{ role: "grey" }] : COLOR_ROLES.slice(0, bandCount).map((role) => ({ role })),
    categorical: isPalette,
    premultiplied: false,
    whiteIsZero: false,
  };
}

export function openPlainImage(layout: StoredImage, bytes: ByteSource): BlockImage {
  const { width, height, blockHeight, bandCount } = layout;
  const is16Bit = layout.sampleType === "uint16";
  const [gray, color] = is16Bit ? (["grey16", "rgb16"] as const) : (["b-w", "srgb"] as const);

  async function decodeStrip(strip: number): Promise<BlockDecoder> {
    const top = strip * blockHeight;
    const samples = await withSharp(bytes, (image) =>
      image
        .extract({ left: 0, top, width, height: Math.min(blockHeight, height - top) })
        .toColorspace(bandCount < 3 ? gray : color)
        .raw({ depth: is16Bit ? "ushort" : "uchar" })
        .toBuffer(),
    );
    return (address) => workspace().view(address, samples.length).set(samples);
  }
  return { ...layout, planar: false, prepare: decodeStrip };
}
