import type { LonLatBounds } from "./extent.js";
import { latitudeAt, longitudeAt } from "./mercator.js";

/** In mapsift's code a tile's y always counts from the north, as in XYZ. */
export interface TileAddress {
  z: number;
  x: number;
  y: number;
}

/** How rows are numbered in a store or a URL: "tms" from the south, "xyz" from the north. */
export type RowOrder = "tms" | "xyz";

/** Turns a TMS row into an XYZ row, and back. */
export function flipRow(zoom: number, row: number): number {
  return 2 ** zoom - 1 - row;
}

/** Turns a tile's y into the row that is stored, and back. */
export function storedRow(rowOrder: RowOrder, zoom: number, row: number): number {
  return rowOrder === "tms" ? flipRow(zoom, row) : row;
}

/** Of a Web Mercator tile, with a margin on each side. The first and last rows reach to the poles. */
export function tileLonLatBounds({ z, x, y }: TileAddress, marginTiles = 0): LonLatBounds {
  const tiles = 2 ** z;
  return [
    longitudeAt((x - marginTiles) / tiles),
    latitudeAt((y + 1 + marginTiles) / tiles),
    longitudeAt((x + 1 + marginTiles) / tiles),
    latitudeAt((y - marginTiles) / tiles),
  ];
}
