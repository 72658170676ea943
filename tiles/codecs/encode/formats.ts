export type ImageFormat = "png" | "jpeg" | "webp";

export const IMAGE_FORMATS: Record<ImageFormat, { extension: string; mediaType: string }> = {
  png: { extension: "png", mediaType: "image/png" },
  jpeg: { extension: "jpg", mediaType: "image/jpeg" },
  webp: { extension: "webp", mediaType: "image/webp" },
};

/** In pixels. The format has room for a few more, which libjpeg refuses. */
export const MAX_JPEG_SIDE = 65_500;

/** From an extension without its dot, or a driver's name, in any case. */
export function formatNamed(name: string): ImageFormat | undefined {
  const lower = name.toLowerCase().replace(/^jpg$/, "jpeg");
  return Object.hasOwn(IMAGE_FORMATS, lower) ? (lower as ImageFormat) : undefined;
}

export interface Encoding {
  format: ImageFormat;
  /** For JPEG and WebP, from 1 to 100. Default: 75. */
  quality?: number;
  /** For WebP. */
  lossless?: boolean;
  /** What shows through transparent pixels in a JPEG. Default: white. */
  background?: [red: number, green: number, blue: number];
}
