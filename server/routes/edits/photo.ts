// Turns an uploaded picture into the two that are stored. The upload itself, with its metadata, is not kept.
import { createHash } from "node:crypto";
import type { Metadata } from "sharp";
import { HttpProblem } from "../../http/problem.js";
import { MAX_JPEG_PIXELS, MAX_OTHER_PIXELS } from "./limits.js";

/** Of the longer side. */
const LARGE_PIXELS = 1600;
const THUMBNAIL_PIXELS = 480;
const TIME_LIMIT_SECONDS = 60;
/** JPEG, PNG, WebP, GIF, TIFF and AVIF. Nothing else, such as SVG, gets as far as a decoder. */
const SIGNATURE = /^(\xff\xd8\xff|\x89PNG|RIFF.{4}WEBP|GIF8|II\*\0|MM\0\*|.{4}ftyp.*avi[fs])/s;
const HEIC_SIGNATURE = /^.{4}ftyp(hei|hev|mif1)/s;

/** The columns of mapsift_meta.photos. */
export interface Photo {
  /** Names this content in URLs. */
  hash: string;
  thumbnail: Buffer;
  large: Buffer;
}

function checkFormat(upload: Buffer): void {
  const head = upload.toString("latin1", 0, 32);
  if (SIGNATURE.test(head)) return;
  const detail = HEIC_SIGNATURE.test(head)
    ? "HEIC photos cannot be read. Export this one as JPEG."
    : "This file is no photo. Send a JPEG, PNG, WebP, AVIF, GIF or TIFF.";
  throw new HttpProblem(415, detail);
}

function checkSize({ format, isProgressive, width, height }: Metadata): void {
  const limit = format === "jpeg" && !isProgressive ? MAX_JPEG_PIXELS : MAX_OTHER_PIXELS;
  if (width * height <= limit) return;
  throw new HttpProblem(
    413,
    `The photo has ${width} × ${height} pixels, over ${limit / 1e6} million. Make it smaller.`,
  );
}

function damaged(): never {
  throw new HttpProblem(400, "The photo is damaged or cut short. Save it again as JPEG.");
}

export async function preparePhoto(upload: Buffer): Promise<Photo> {
  checkFormat(upload);
  // Most servers never get a photo, and so need not load libvips.
  const { default: sharp } = await import("sharp");
  // Warnings are ignored: cameras write small faults that every viewer tolerates.
  const image = sharp(upload, { limitInputPixels: false, failOn: "error", autoOrient: true });
  checkSize(await image.metadata().catch(damaged));
  const { data, info } = await image
    .resize(LARGE_PIXELS, LARGE_PIXELS, { fit: "inside", withoutEnlargement: true })
    .toColorspace("srgb")
    .timeout({ seconds: TIME_LIMIT_SECONDS })
    .raw({ depth: "uchar" })
    .toBuffer({ resolveWithObject: true })
    .catch(damaged);
  // Made from bare pixels, so no metadata can come along.
  const raw = { width: info.width, height: info.height, channels: info.channels };
  const encode = (side: number): Promise<Buffer> =>
    sharp(data, { raw }).resize(side, side, { fit: "inside", withoutEnlargement: true }).webp().toBuffer();
  const [large, thumbnail] = await Promise.all([encode(LARGE_PIXELS), encode(THUMBNAIL_PIXELS)]);
  return {
    hash: createHash("sha256").update(large).update(thumbnail).digest("hex").slice(0, 20),
    thumbnail,
    large,
  };
}
