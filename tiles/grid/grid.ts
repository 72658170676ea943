// The quadtrees that tiles are cut on.
import { type Crs, WEB_MERCATOR, WGS84 } from "../../core/crs/crs.js";
import { type Bounds, clipBounds, type Point } from "../../core/geo/extent.js";
import { MERCATOR_HALF_WIDTH_METRES } from "../../core/geo/mercator.js";
import type { RowOrder, TileAddress } from "../../core/geo/tile-address.js";

export const PROFILES = ["mercator", "geodetic", "raster"] as const;
export type Profile = (typeof PROFILES)[number];

export const MAX_ZOOM = 30;
export const MAX_TILE_SIZE = 4096;

/** Zoom 0 is one row of square tiles, and each further zoom halves them. */
export interface TileGrid {
  profile: Profile;
  crs: Crs;
  /** In pixels. */
  tileSize: number;
  topLeft: Point;
  /** The side of a tile of zoom 0, in units of the CRS. */
  rootSpan: number;
  rootColumns: 1 | 2;
}

/** Both ends are included. */
export interface TileRange {
  minX: number;
  minY: number;
  maxX: number;
  maxY: number;
}

export function mercatorGrid(tileSize = 256): TileGrid {
  const topLeft: Point = [-MERCATOR_HALF_WIDTH_METRES, MERCATOR_HALF_WIDTH_METRES];
  const rootSpan = 2 * MERCATOR_HALF_WIDTH_METRES;
  return { profile: "mercator", crs: WEB_MERCATOR, tileSize, topLeft, rootSpan, rootColumns: 1 };
}

/** TMS has two tiles at zoom 0. gdal2tiles by default has one, whose upper half lies beyond the pole. */
export function geodeticGrid(rootColumns: 1 | 2, tileSize = 256): TileGrid {
  const rootSpan = 360 / rootColumns;
  return { profile: "geodetic", crs: WGS84, tileSize, topLeft: [-180, rootSpan - 90], rootSpan, rootColumns };
}

/** The image's own grid. As in gdal2tiles, it starts at the corner that the rows are counted from. */
export function rasterGrid(
  crs: Crs,
  bounds: Bounds,
  rootSpan: number,
  rowOrder: RowOrder,
  tileSize = 256,
): TileGrid {
  const top = rowOrder === "xyz" ? bounds[3] : bounds[1] + rootSpan;
  return { profile: "raster", crs, tileSize, topLeft: [bounds[0], top], rootSpan, rootColumns: 1 };
}

export function gridSize(grid: TileGrid, zoom: number): { columns: number; rows: number } {
  return { columns: grid.rootColumns * 2 ** zoom, rows: 2 ** zoom };
}

export function gridBounds({ topLeft: [left, top], rootSpan, rootColumns }: TileGrid): Bounds {
  return [left, top - rootSpan, left + rootColumns * rootSpan, top];
}

/** The geodetic grid with one root tile reaches past the pole, where nothing can lie. */
export function clipToGrid(grid: TileGrid, bounds: Bounds): Bounds {
  const [left, bottom, right, top] = gridBounds(grid);
  return clipBounds(bounds, [left, bottom, right, grid.profile === "geodetic" ? 90 : top]);
}

/** Units of the CRS per pixel. */
export function resolutionAt(grid: TileGrid, zoom: number): number {
  return grid.rootSpan / 2 ** zoom / grid.tileSize;
}

export function rangeBounds(grid: TileGrid, zoom: number, { minX, minY, maxX, maxY }: TileRange): Bounds {
  const span = grid.rootSpan / 2 ** zoom;
  const [left, top] = grid.topLeft;
  return [left + minX * span, top - (maxY + 1) * span, left + (maxX + 1) * span, top - minY * span];
}

export function tileBounds(grid: TileGrid, { z, x, y }: TileAddress): Bounds {
  return rangeBounds(grid, z, { minX: x, minY: y, maxX: x, maxY: y });
}

/** Keeps bounds that overshoot a tile's edge by a rounding error out of the next tile. */
const EDGE_TOLERANCE_TILES = 1e-4;

/** The tiles that `bounds` touch, within the grid. It is never empty. */
export function tileRange(grid: TileGrid, zoom: number, [west, south, east, north]: Bounds): TileRange {
  const span = grid.rootSpan / 2 ** zoom;
  const [left, top] = grid.topLeft;
  const { columns, rows } = gridSize(grid, zoom);
  const cover = (from: number, to: number, count: number): [number, number] => {
    const first = Math.min(Math.max(Math.floor(from / span + EDGE_TOLERANCE_TILES), 0), count - 1);
    return [first, Math.min(Math.max(Math.floor(to / span - EDGE_TOLERANCE_TILES), first), count - 1)];
  };
  const [minX, maxX] = cover(west - left, east - left, columns);
  const [minY, maxY] = cover(top - north, top - south, rows);
  return { minX, minY, maxX, maxY };
}

/** North-west, north-east, south-west, south-east. */
export function childTiles({ z, x, y }: TileAddress): TileAddress[] {
  return [0, 1, 2, 3].map((corner) => ({ z: z + 1, x: 2 * x + (corner & 1), y: 2 * y + (corner >> 1) }));
}
