// The raster formats that mapsift reads. A new format is one reader and one row here.
import { NewerFormatError } from "../../core/errors.js";
import type { ByteSource } from "../bytes/byte-source.js";
import { IMAGE_FORMATS } from "../codecs/encode/formats.js";
import type { BlockImage } from "../raster/block-image.js";
import type { Raster, StoredImage } from "../raster/raster.js";
import type { TiffLayout } from "./tiff/layout.js";

const SIGNATURE_BYTES = 256;

/** Each step imports its code when it is first used, so a thread that only reads pixels loads no parser. */
export interface RasterFormat {
  /** Shown to users, and stored as the `format` of each image that `describe` gives. */
  name: string;
  /** In lower case. They only hint at a raster: the signature decides. */
  extensions: string[];
  /** Matches the first bytes of a file, read as Latin-1. */
  signature: RegExp;
  describe(bytes: ByteSource): Promise<Raster>;
  /** `fillSample` holds one sample, with which to fill any block that the file leaves out. */
  openBlocks(image: StoredImage, bytes: ByteSource, fillSample: Uint8Array): Promise<BlockImage>;
  /** Whether the blocks are tiles. Default: they are strips. */
  isTiled?(image: StoredImage): boolean;
}

function plainImage(name: string, extensions: string[], signature: RegExp): RasterFormat {
  return {
    name,
    extensions,
    signature,
    describe: async (bytes) => (await import("./plain-image.js")).describePlainImage(bytes, name),
    openBlocks: async (image, bytes) => (await import("./plain-image.js")).openPlainImage(image, bytes),
  };
}

export const GEOTIFF: RasterFormat = {
  name: "GeoTIFF",
  extensions: ["tif", "tiff", "gtif", "gtiff", "cog"],
  signature: /^(II[*+]\0|MM\0[*+])/,
  describe: async (bytes) => (await import("./tiff/describe.js")).describeTiff(bytes),
  openBlocks: async (image: TiffLayout, bytes, fillSample) =>
    (await import("./tiff/blocks.js")).openTiffImage(image, bytes, fillSample),
  isTiled: (image: TiffLayout) => !image.rowsPerStrip,
};

export const RASTER_FORMATS: readonly RasterFormat[] = [
  GEOTIFF,
  plainImage("PNG", ["png"], IMAGE_FORMATS.png.signature),
  plainImage("JPEG", ["jpg", "jpeg"], IMAGE_FORMATS.jpeg.signature),
  plainImage("WebP", ["webp"], IMAGE_FORMATS.webp.signature),
];

export async function sniffFormat(bytes: ByteSource): Promise<RasterFormat | undefined> {
  const head = String.fromCharCode(...(await bytes.read(0, Math.min(SIGNATURE_BYTES, bytes.file.size))));
  return RASTER_FORMATS.find(({ signature }) => signature.test(head));
}

export function formatOf(image: StoredImage): RasterFormat {
  const format = RASTER_FORMATS.find(({ name }) => name === image.format);
  if (format) return format;
  throw new NewerFormatError(`The job for ${image.file.name}`, image.format);
}

export function hasRasterExtension(path: string): boolean {
  const extension = /\.(\w+)$/.exec(path)?.[1].toLowerCase() ?? "";
  return RASTER_FORMATS.some(({ extensions }) => extensions.includes(extension));
}
