// PNG, JPEG and WebP files, which sharp decodes from the top each time.
import sharp, { type Sharp } from "sharp";
import { errorMessage, InputError } from "../../core/errors.js";
import { type ByteSource, isUrl } from "../bytes/byte-source.js";
import { workspace } from "../codecs/blocks/workspace.js";
import type { BlockDecoder, BlockImage } from "../raster/block-image.js";
import type { BandRole, Raster } from "../raster/raster.js";
import { sampleBytes } from "../raster/sample-types.js";
import type { PictureLayout } from "../raster/stored-image.js";

/** A larger picture is cut into strips of this size, each of which costs a pass down to its rows. */
const STRIP_BYTES = 64 * 2 ** 20;
const MAX_PICTURE_PIXELS = 2 ** 31;
const MAX_REMOTE_BYTES = 2 ** 30;
const COLOR_ROLES: BandRole[] = ["red", "green", "blue", "alpha"];

async function withPicture<Result>(
  bytes: ByteSource,
  use: (picture: Sharp) => Promise<Result>,
): Promise<Result> {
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

export async function describePicture(bytes: ByteSource, format: PictureLayout["format"]): Promise<Raster> {
  const { width, height, channels, hasAlpha, depth, isPalette } = await withPicture(bytes, (picture) =>
    picture.metadata(),
  );
  const { file } = bytes;
  if (width * height > MAX_PICTURE_PIXELS) {
    throw new InputError(
      `${file.name} has more than ${MAX_PICTURE_PIXELS} pixels. Export it as a tiled GeoTIFF.`,
    );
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

export function openPictureImage(layout: PictureLayout, bytes: ByteSource): BlockImage {
  const { width, height, blockHeight, bandCount } = layout;
  const isDeep = layout.sampleType === "uint16";
  const [grey, color] = isDeep ? (["grey16", "rgb16"] as const) : (["b-w", "srgb"] as const);

  async function decodeStrip(strip: number): Promise<BlockDecoder> {
    const top = strip * blockHeight;
    const samples = await withPicture(bytes, (picture) =>
      picture
        .extract({ left: 0, top, width, height: Math.min(blockHeight, height - top) })
        .toColorspace(bandCount < 3 ? grey : color)
        .raw({ depth: isDeep ? "ushort" : "uchar" })
        .toBuffer(),
    );
    return (address) => workspace().view(address, samples.length).set(samples);
  }
  return { ...layout, planar: false, prepare: (strips) => Promise.all(strips.map(decodeStrip)) };
}
