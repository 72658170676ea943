import sharp from "sharp";
import { decodePlainPng } from "./png.js";

/** Any image as 8-bit RGBA, in which a fully transparent pixel is all zeros. */
export async function decodeToRgba(image: Buffer): Promise<Buffer> {
  const plain = decodePlainPng(image);
  if (plain) return plain;
  const decoder = sharp(image, { failOn: "error", ignoreIcc: true }).toColorspace("srgb");
  const { data, info } = await decoder.raw().toBuffer({ resolveWithObject: true });
  if (info.channels === 4) {
    for (let at = 0; at < data.length; at += 4) {
      if (data[at + 3] === 0) data[at] = data[at + 1] = data[at + 2] = 0;
    }
    return data;
  }
  // sharp's ensureAlpha would take as long again as the decoding.
  const rgba = Buffer.allocUnsafeSlow(4 * info.width * info.height);
  for (let from = 0, to = 0; to < rgba.length; from += 3, to += 4) {
    rgba[to] = data[from];
    rgba[to + 1] = data[from + 1];
    rgba[to + 2] = data[from + 2];
    rgba[to + 3] = 255;
  }
  return rgba;
}
