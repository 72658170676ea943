import type { Encoding } from "./formats.js";
import { encodePng } from "./png.js";

const DEFAULT_QUALITY = 75;
/** A larger image goes to sharp, which neither blocks the thread nor keeps the memory. */
const MAX_OWN_PIXELS = 2 ** 21;

/** `rgba` has straight alpha, and must stay as it is until the promise settles. */
export async function encodeImage(
  rgba: Uint8Array,
  width: number,
  height: number,
  encoding: Encoding,
): Promise<Buffer> {
  const { format, quality = DEFAULT_QUALITY, lossless = false, background = [255, 255, 255] } = encoding;
  if (format === "png" && width * height <= MAX_OWN_PIXELS) return encodePng(rgba, width, height);

  const { default: sharp } = await import("sharp");
  const image = sharp(rgba, { raw: { width, height, channels: 4 }, limitInputPixels: false });
  if (format === "png") return image.png({ compressionLevel: 3, adaptiveFiltering: true }).toBuffer();
  if (format === "webp") return image.webp({ quality, lossless, effort: 2 }).toBuffer();
  const [r, g, b] = background;
  return image.flatten({ background: { r, g, b } }).jpeg({ quality }).toBuffer();
}
