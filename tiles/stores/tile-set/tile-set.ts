// What is known of a stored pyramid, whatever holds it.
import { transformBounds, WGS84 } from "../../../core/crs/index.js";
import type { Bounds } from "../../../core/geo/extent.js";
import type { RowOrder } from "../../../core/geo/tile-address.js";
import { IMAGE_FORMATS, type ImageFormat } from "../../codecs/encode/formats.js";
import { MAX_TILE_SIZE, MAX_ZOOM, PROFILES, type TileGrid } from "../../grid/grid.js";

/** Of everything that `tile` stores: the manifest, the metadata of archives, and unfinished runs. */
export const FORMAT_VERSION = 1;

export type StoreKind = "folder" | "pmtiles" | "mbtiles";

export interface TileSetInfo {
  title: string;
  /** Plain text from mapsift. Archives from elsewhere may hold HTML. */
  attribution?: string;
  grid: TileGrid;
  minZoom: number;
  maxZoom: number;
  /** In the grid's CRS, and within the grid. A set that crosses the antimeridian spans its whole width. */
  bounds: Bounds;
  format: ImageFormat;
  /** How the store numbers its rows. `readTile` hides this. */
  rowOrder: RowOrder;
  /** In a set from mapsift, a hash of the inputs and settings that decided its pixels. */
  recipe?: string;
}

/** One kind of store, once opened. */
export interface TileReader {
  readonly info: TileSetInfo;
  /** `y` counts from the north. Gives undefined where there is no tile. */
  readTile(z: number, x: number, y: number): Promise<Buffer | undefined>;
  close(): Promise<void>;
}

export interface TileSet extends TileSetInfo, Omit<TileReader, "info"> {
  readonly kind: StoreKind;
  /** Changes when the set is tiled again. Servers that share the files agree on it. */
  readonly revision: string;
}

/** The set was replaced after it was opened. Open it again. */
export class TileSetChangedError extends Error {
  override name = "TileSetChangedError";
}

/** Validates a description that was read from a file. */
export function isSound(info: TileSetInfo): boolean {
  const { title, attribution = "", grid, minZoom, maxZoom, bounds, format, rowOrder } = info;
  const isBetween = (min: number, value: number, max: number): boolean =>
    Number.isInteger(value) && min <= value && value <= max;
  const coordinates = [grid.rootSpan, ...grid.topLeft, ...bounds];
  return (
    isBetween(0, minZoom, maxZoom) &&
    isBetween(0, maxZoom, MAX_ZOOM) &&
    isBetween(1, grid.tileSize, MAX_TILE_SIZE) &&
    isBetween(1, grid.rootColumns, 2) &&
    coordinates.length === 7 &&
    coordinates.every(Number.isFinite) &&
    grid.rootSpan > 0 &&
    [title, attribution, grid.crs.proj].every((text) => typeof text === "string") &&
    PROFILES.includes(grid.profile) &&
    Object.hasOwn(IMAGE_FORMATS, format) &&
    ["tms", "xyz"].includes(rowOrder)
  );
}

/** West, south, east and north in degrees. East passes 180 only in the raster profile. */
export function lonLatBounds({ grid, bounds }: Pick<TileSetInfo, "grid" | "bounds">): Bounds | undefined {
  if (!grid.crs.proj) return undefined;
  const degrees = transformBounds(bounds, grid.crs, WGS84);
  return degrees?.map((value) => Number(value.toFixed(9))) as Bounds | undefined;
}
