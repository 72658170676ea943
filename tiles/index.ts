// The package's `mapsift/tiles` export.
export { InputError } from "../core/errors.js";
export { type TileOptions, type TileSummary, tileRaster } from "./pyramid/tile-raster.js";
export { openTileSet } from "./stores/open.js";
export { type TileSet, TileSetChangedError } from "./stores/tile-set/tile-set.js";
