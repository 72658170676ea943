import { type Encoding, MAX_JPEG_SIDE } from "./formats.js";
import { encodeJpeg } from "./jpeg.js";
import { encodePng } from "./png.js";

const DEFAULT_QUALITY = 75;
const WHITE: [number, number, number] = [255, 255, 255];
/** A larger image goes to sharp, which neither blocks the thread nor keeps the memory. */
const MAX_OWN_PIXELS = 2 ** 21;

/**
 * Encodes at once, into memory that the next call reuses. Gives undefined for an image that needs
 * `encodeImage`.
 */
export function encodeInPlace(
  rgba: Uint8Array,
  width: number,
  height: number,
  encoding: Encoding,
): Buffer | undefined {
  const { format, quality = DEFAULT_QUALITY, background = WHITE } = encoding;
  if (format === "webp" || width * height > MAX_OWN_PIXELS || Math.max(width, height) > MAX_JPEG_SIDE)
    return undefined;
  return format === "png"
    ? encodePng(rgba, width, height)
    : encodeJpeg(rgba, width, height, quality, background);
}

/** `rgba` has straight alpha, and must stay as it is until the promise settles. */
export async function encodeImage(
  rgba: Uint8Array,
  width: number,
  height: number,
  encoding: Encoding,
): Promise<Buffer> {
  const inPlace = encodeInPlace(rgba, width, height, encoding);
  if (inPlace) return Buffer.from(inPlace);

  const { format, quality = DEFAULT_QUALITY, lossless = false, background = WHITE } = encoding;
  const { default: sharp } = await import("sharp");
  const image = sharp(rgba, { raw: { width, height, channels: 4 }, limitInputPixels: false });
  if (format === "png") return image.png({ compressionLevel: 3, adaptiveFiltering: true }).toBuffer();
  if (format === "webp") return image.webp({ quality, lossless, effort: 2 }).toBuffer();
  const [r, g, b] = background;
  return image.flatten({ background: { r, g, b } }).jpeg({ quality }).toBuffer();
}
