// Which tiles a pyramid holds: those that touch any of its areas.
import { worldWidth } from "../../core/crs/index.js";
import type { Bounds } from "../../core/geo/extent.js";
import type { TileAddress } from "../../core/geo/tile-address.js";
import type { RasterSource } from "../raster/source.js";
import { footprint, unmovedFootprint } from "./footprint.js";
import { clipToGrid, type TileGrid, type TileRange, tileRange } from "./grid.js";

export interface Coverage {
  zoom: number;
  /** At that zoom. They may overlap. */
  ranges: TileRange[];
}

/** An overlap with the grid that is thinner than this fraction of the box is a rounding error. */
const SLIVER = 1e-7;

/** Boxes within the grid around the images of the sources. One that crosses the antimeridian gives two. */
export function coveredAreas(sources: readonly RasterSource[], grid: TileGrid): Bounds[] {
  const isOwnGrid = grid.profile === "raster";
  const period = isOwnGrid ? undefined : worldWidth(grid.crs);
  const boundsOf = isOwnGrid ? unmovedFootprint : footprint;
  const boxes = sources.flatMap((source) =>
    (source.pieces ?? [undefined]).map((piece) => boundsOf(source, grid.crs, piece)),
  );
  return boxes
    .filter((box) => box !== undefined)
    .flatMap(([west, south, east, north]) =>
      (period ? [0, period] : [0])
        .map((shift) => clipToGrid(grid, [west - shift, south, east - shift, north]))
        .filter((area) => area[2] - area[0] > SLIVER * (east - west) && area[3] > area[1]),
    );
}

export function coverageOf(grid: TileGrid, zoom: number, areas: Bounds[]): Coverage {
  return { zoom, ranges: areas.map((area) => tileRange(grid, zoom, area)) };
}

/** A shallower zoom holds exactly the ancestors of the deepest. */
function rangesAt(coverage: Coverage, zoom: number): TileRange[] {
  const ancestor = (index: number): number => Math.floor(index / 2 ** (coverage.zoom - zoom));
  return coverage.ranges.map(({ minX, minY, maxX, maxY }) => ({
    minX: ancestor(minX),
    minY: ancestor(minY),
    maxX: ancestor(maxX),
    maxY: ancestor(maxY),
  }));
}

/** The part of a coverage that touches a tile. It has no ranges when the tile is not covered. */
export function coverageUnder({ zoom, ranges }: Coverage, { z, x, y }: TileAddress): Coverage {
  const side = 2 ** (zoom - z);
  const touches = ({ minX, minY, maxX, maxY }: TileRange): boolean =>
    maxX >= x * side && minX < (x + 1) * side && maxY >= y * side && minY < (y + 1) * side;
  return { zoom, ranges: ranges.filter(touches) };
}

/** The covered tiles as bands of rows, from the north, each with runs of columns that do not overlap. */
function* bands(
  coverage: Coverage,
  zoom: number,
): Generator<{ top: number; end: number; runs: [number, number][] }> {
  const ranges = rangesAt(coverage, zoom).sort((a, b) => a.minX - b.minX);
  const edges = [...new Set(ranges.flatMap((range) => [range.minY, range.maxY + 1]))].sort((a, b) => a - b);
  for (let index = 1; index < edges.length; index++) {
    const top = edges[index - 1];
    const runs: [number, number][] = [];
    for (const { minX, minY, maxX, maxY } of ranges) {
      if (top < minY || top > maxY) continue;
      const last = runs.at(-1);
      if (last && minX <= last[1]) last[1] = Math.max(last[1], maxX + 1);
      else runs.push([minX, maxX + 1]);
    }
    if (runs.length > 0) yield { top, end: edges[index], runs };
  }
}

export function countTiles(coverage: Coverage, minZoom: number, maxZoom = minZoom): number {
  let count = 0;
  for (let zoom = minZoom; zoom <= maxZoom; zoom++) {
    for (const { top, end, runs } of bands(coverage, zoom)) {
      for (const [left, right] of runs) count += (end - top) * (right - left);
    }
  }
  return count;
}

/** Row by row from the north-west. */
export function* coveredTiles(coverage: Coverage, z: number): Generator<TileAddress> {
  for (const { top, end, runs } of bands(coverage, z)) {
    for (let y = top; y < end; y++) {
      for (const [left, right] of runs) for (let x = left; x < right; x++) yield { z, x, y };
    }
  }
}
