import type { Bounds } from "../../core/geo/extent.js";
import type { RasterSource } from "../raster/source.js";
import { countTiles, coverageOf, coveredAreas } from "./coverage.js";
import { groundResolution } from "./footprint.js";
import { MAX_ZOOM, mercatorGrid, resolutionAt, type TileGrid } from "./grid.js";

export interface ZoomRange {
  minZoom: number;
  maxZoom: number;
}

/** From the deepest zoom that is a single tile, to the one nearest to the finest source's resolution. */
export function defaultZooms(
  sources: readonly RasterSource[],
  grid: TileGrid = mercatorGrid(),
  areas: Bounds[] = coveredAreas(sources, grid),
): ZoomRange {
  const finest = Math.min(
    ...sources.map((source) => groundResolution(source, grid.crs) ?? Number.POSITIVE_INFINITY),
  );
  const maxZoom = Math.min(MAX_ZOOM, Math.max(0, Math.round(Math.log2(resolutionAt(grid, 0) / finest))));
  const coverage = coverageOf(grid, maxZoom, areas);
  let minZoom = 0;
  while (minZoom < maxZoom && countTiles(coverage, minZoom + 1) === 1) minZoom++;
  return { minZoom, maxZoom };
}
