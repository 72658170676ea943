export type ImageFormat = "png" | "jpeg" | "webp";

/** A signature matches the first bytes of a file, read as Latin-1. */
export const IMAGE_FORMATS: Record<ImageFormat, { extension: string; mediaType: string; signature: RegExp }> =
  {
    png: { extension: "png", mediaType: "image/png", signature: /^\x89PNG/ },
    jpeg: { extension: "jpg", mediaType: "image/jpeg", signature: /^\xff\xd8\xff/ },
    webp: { extension: "webp", mediaType: "image/webp", signature: /^RIFF.{4}WEBP/s },
  };

/** In pixels. JPEG allows 65,535, but libjpeg stops here. */
export const MAX_JPEG_SIDE = 65_500;

/** From an extension without its dot, or a driver's name, in any case. */
export function formatNamed(name: string): ImageFormat | undefined {
  const lower = name.toLowerCase().replace(/^jpg$/, "jpeg");
  return Object.hasOwn(IMAGE_FORMATS, lower) ? (lower as ImageFormat) : undefined;
}

export function imageFormatOf(bytes: Uint8Array): ImageFormat | undefined {
  const head = String.fromCharCode(...bytes.subarray(0, 12));
  return (Object.keys(IMAGE_FORMATS) as ImageFormat[]).find((format) =>
    IMAGE_FORMATS[format].signature.test(head),
  );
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
