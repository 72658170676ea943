import type { Crs } from "../../../core/crs/index.js";
import type { Band } from "../../raster/raster.js";
import type { SampleType } from "../../raster/sample-types.js";
import type { GeoTransform } from "../../raster/source.js";

export const TILE_SIDE = 256;
export const COMPRESSIONS = ["deflate", "lzw", "none"] as const;

export interface GeoTiffLayout {
  width: number;
  height: number;
  crs: Crs;
  geoTransform: GeoTransform;
  sampleType: SampleType;
  /** A TIFF has one nodata value, so that of the first band counts. */
  bands: Band[];
  /** As `packColour` gives them. */
  palette?: number[];
  premultiplied?: boolean;
  whiteIsZero?: boolean;
  /** Each window comes with a mask. */
  hasMask?: boolean;
  /** Overviews pick samples, and do not average them. Always so with a palette. */
  categorical?: boolean;
  /** Default: "deflate". */
  compression?: (typeof COMPRESSIONS)[number];
  /** Default: true. */
  overviews?: boolean;
  /** Default: only if the file comes to 4 GiB. */
  bigTiff?: boolean;
}

/** The pixels of a window, row by row. */
export interface Pixels {
  /** Little-endian, bands interleaved. */
  samples: Uint8Array;
  /** One byte for each pixel, zero where it is void. */
  mask?: Uint8Array;
}

export interface Level {
  width: number;
  height: number;
  across: number;
  down: number;
}

/** The full image, then halves of it down to one tile. */
export function levelsOf(layout: GeoTiffLayout): Level[] {
  const levels: Level[] = [];
  for (let factor = 1; ; factor *= 2) {
    const [width, height] = [Math.ceil(layout.width / factor), Math.ceil(layout.height / factor)];
    levels.push({ width, height, across: Math.ceil(width / TILE_SIDE), down: Math.ceil(height / TILE_SIDE) });
    if (layout.overviews === false || Math.max(width, height) <= TILE_SIDE) return levels;
  }
}

/** Differences do not help classes, and older readers lack them for 64-bit integers. */
export function predictorOf({ sampleType, palette, compression }: GeoTiffLayout): 1 | 2 | 3 {
  if (palette || compression === "none" || sampleType.endsWith("int64")) return 1;
  return sampleType.startsWith("float") ? 3 : 2;
}
