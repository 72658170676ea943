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
  /** As `packColor` gives them. */
  palette?: number[];
  premultiplied?: boolean;
  whiteIsZero?: boolean;
  /** Each window comes with a mask. */
  hasMask?: boolean;
  /** Overviews take the nearest sample, not the average. A palette implies this. */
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
  /** One byte for each pixel, zero where it has no data. */
  mask?: Uint8Array;
}

export interface Level {
  width: number;
  height: number;
  across: number;
  down: number;
}

/** The full image, then overviews of half the size each, down to one tile. */
export function levelsOf(layout: GeoTiffLayout): Level[] {
  const levels: Level[] = [];
  for (let factor = 1; ; factor *= 2) {
    const [width, height] = [Math.ceil(layout.width / factor), Math.ceil(layout.height / factor)];
    levels.push({ width, height, across: Math.ceil(width / TILE_SIDE), down: Math.ceil(height / TILE_SIDE) });
    if (layout.overviews === false || Math.max(width, height) <= TILE_SIDE) return levels;
  }
}

/** A predictor does not help a palette image, and older readers lack it for 64-bit integers. */
export function predictorOf({ sampleType, palette, compression }: GeoTiffLayout): 1 | 2 | 3 {
  if (palette || compression === "none" || sampleType.endsWith("int64")) return 1;
  return sampleType.startsWith("float") ? 3 : 2;
}
