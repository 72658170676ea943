// What is known of a raster file without its pixels. It is stored as JSON in unfinished runs and queued
// jobs, and hashed, so its keys, their order and values such as "grey" must not change.

import type { Crs } from "../../core/crs/index.js";
import type { FileRef } from "../bytes/byte-source.js";
import type { SampleType } from "./sample-types.js";
import type { GeoTransform, RasterLevel } from "./source.js";

const BAND_ROLES = [
  "grey",
  "palette",
  "red",
  "green",
  "blue",
  "cyan",
  "magenta",
  "yellow",
  "black",
  "alpha",
] as const;
export type BandRole = (typeof BAND_ROLES)[number] | "other";

export interface Band {
  role: BandRole;
  /** As text: see `nodataValue`. */
  nodata?: string;
  description?: string;
  /** A sample stands for sample * scale + offset, in this unit. */
  scale?: number;
  offset?: number;
  unit?: string;
}

/** One image in a file. Its format adds whatever else it needs to find and decode the blocks. */
export interface StoredImage extends RasterLevel {
  /** A name in formats/registry.ts. */
  format: string;
  file: FileRef;
  bandCount: number;
  /** As stored. `sampleType` is the next type that holds them. */
  bits: number;
  sampleType: SampleType;
  /** Absent where the format has only its own. */
  compression?: string;
}

export interface StoredLevel {
  image: StoredImage;
  /** Zero where the image has no data. */
  mask?: StoredImage;
}

export interface Georeference {
  crs?: Crs;
  geoTransform?: GeoTransform;
  /** Why the file's own CRS or placement cannot be used. It matters only if nothing else supplies one. */
  crsProblem?: string;
  placementProblem?: string;
}

export interface Raster extends Georeference {
  name: string;
  /** Finest first. */
  levels: StoredLevel[];
  bands: Band[];
  /** Colours packed as red + green * 2^8 + blue * 2^16 + alpha * 2^24. */
  palette?: number[];
  /** The colours are classes. That holds too where the decoder has already applied the palette. */
  categorical: boolean;
  premultiplied: boolean;
  whiteIsZero: boolean;
}

export interface PlacedRaster extends Raster {
  crs: Crs;
  geoTransform: GeoTransform;
}

/** Pairs images with masks. An overview is dropped if only the full image has a mask, or it would show masked pixels. */
export function toLevels(images: StoredImage[], masks: StoredImage[]): StoredLevel[] {
  const [full, ...others] = images;
  const withMask = (image: StoredImage): StoredLevel => ({
    image,
    mask: masks.find(
      (mask) => mask.width === image.width && mask.height === image.height && mask.sampleType === "uint8",
    ),
  });
  const levels = [withMask(full)];
  for (const level of others.toSorted((a, b) => b.width - a.width).map(withMask)) {
    const { width, height, bandCount, sampleType } = level.image;
    const finer = levels[levels.length - 1].image;
    const isSmaller =
      width <= finer.width && height <= finer.height && width * height < finer.width * finer.height;
    const isAlike =
      bandCount === full.bandCount &&
      sampleType === full.sampleType &&
      Boolean(level.mask) === Boolean(levels[0].mask);
    if (isSmaller && isAlike) levels.push(level);
  }
  return levels;
}

export function packColor(red: number, green: number, blue: number, alpha = 255): number {
  return (red | (green << 8) | (blue << 16) | (alpha << 24)) >>> 0;
}

/** From GDAL's name for a colour interpretation. */
export function bandRoleNamed(name: string): BandRole {
  const role = name.toLowerCase().replace("gray", "grey");
  return BAND_ROLES.find((known) => known === role) ?? "other";
}

/** Gives undefined for text that is no number. GDAL and C libraries spell NaN and infinity in several ways. */
export function parseNodata(text: string | undefined): string | undefined {
  const trimmed = text?.trim().replace(",", ".") ?? "";
  if (/^[+-]?(nan|1\.#(qnan|ind))/i.test(trimmed)) return "NaN";
  if (/^[+-]?(inf|1\.#inf)/i.test(trimmed)) return trimmed.startsWith("-") ? "-Infinity" : "Infinity";
  if (/^-?\d+$/.test(trimmed)) return trimmed;
  return trimmed === "" || Number.isNaN(Number(trimmed)) ? undefined : String(Number(trimmed));
}
