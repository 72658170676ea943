// What is known of a raster file without its pixels. All of it survives JSON.
import type { Crs } from "../../core/crs/index.js";
import type { GeoTransform } from "./source.js";
import type { PictureLayout, TiffLayout } from "./stored-image.js";

export type BandRole =
  "grey" | "palette" | "red" | "green" | "blue" | "cyan" | "magenta" | "yellow" | "black" | "alpha" | "other";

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

export interface StoredLevel {
  image: TiffLayout | PictureLayout;
  /** Zero where the image is void. */
  mask?: TiffLayout;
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
  /** Colours as red + green * 2^8 + blue * 2^16 + alpha * 2^24. */
  palette?: number[];
  /** The colours are classes, also where the decoder has already looked them up. */
  categorical: boolean;
  premultiplied: boolean;
  whiteIsZero: boolean;
}

export interface PlacedRaster extends Raster {
  crs: Crs;
  geoTransform: GeoTransform;
}

export function packColor(red: number, green: number, blue: number, alpha = 255): number {
  return (red | (green << 8) | (blue << 16) | (alpha << 24)) >>> 0;
}

/** From GDAL's name for a colour interpretation. */
export function bandRoleNamed(name: string): BandRole {
  const role = name.toLowerCase().replace("gray", "grey");
  const roles = ["grey", "palette", "red", "green", "blue", "cyan", "magenta", "yellow", "black", "alpha"];
  return roles.includes(role) ? (role as BandRole) : "other";
}

/** Gives undefined for text that is no number. GDAL and C libraries spell NaN and infinity in several ways. */
export function parseNodata(text: string | undefined): string | undefined {
  const trimmed = text?.trim().replace(",", ".") ?? "";
  if (/^[+-]?(nan|1\.#(qnan|ind))/i.test(trimmed)) return "NaN";
  if (/^[+-]?(inf|1\.#inf)/i.test(trimmed)) return trimmed.startsWith("-") ? "-Infinity" : "Infinity";
  if (/^-?\d+$/.test(trimmed)) return trimmed;
  return trimmed === "" || Number.isNaN(Number(trimmed)) ? undefined : String(Number(trimmed));
}
