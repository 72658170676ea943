import type { FileRef } from "../bytes/byte-source.js";
import type { SampleType } from "./sample-types.js";
import type { RasterLevel } from "./source.js";
import type { Compression } from "./tiff-tags.js";

export interface PictureLayout extends RasterLevel {
  format: "PNG" | "JPEG" | "WebP";
  file: FileRef;
  bandCount: number;
  bits: number;
  sampleType: "uint8" | "uint16";
}

/** An array of whole numbers that stays in the file, as the block offsets of a large image run to megabytes. */
export interface StoredNumbers {
  offset: number;
  itemBytes: number;
  length: number;
}

export type NumberList = number[] | StoredNumbers;

export interface TiffLayout extends RasterLevel {
  format: "GeoTIFF";
  file: FileRef;
  littleEndian: boolean;
  bandCount: number;
  /** As stored. `sampleType` is the next type that holds them. */
  bits: number;
  sampleType: SampleType;
  planar: boolean;
  photometric: number;
  compression: Compression;
  predictor: number;
  /** Absent for tiles. */
  rowsPerStrip?: number;
  offsets: NumberList;
  byteCounts: NumberList;
  /** Tags that only the codec needs, by number. */
  codecTags: Record<number, number[]>;
}
