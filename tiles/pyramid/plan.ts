// Decides everything about a pyramid before a pixel is read. A plan is plain data, the same on any machine.
// It is stored as JSON in unfinished runs, so its keys are part of that format.
import { createHash } from "node:crypto";
import { parse } from "node:path";
import { isSameCrs } from "../../core/crs/index.js";
import { InputError, UsageError } from "../../core/errors.js";
import { unionBounds } from "../../core/geo/extent.js";
import type { RowOrder } from "../../core/geo/tile-address.js";
import { formatCount } from "../../core/text/counts.js";
import type { Encoding } from "../codecs/encode/formats.js";
import { type Coverage, countTiles, coverageOf, coveredAreas } from "../grid/coverage.js";
import { groundResolution, unmovedFootprint } from "../grid/footprint.js";
import {
  geodeticGrid,
  MAX_TILE_SIZE,
  MAX_ZOOM,
  mercatorGrid,
  type Profile,
  rasterGrid,
  type TileGrid,
} from "../grid/grid.js";
import { defaultZooms, type ZoomRange } from "../grid/zooms.js";
import { pixelSize } from "../raster/placement.js";
import type { RasterSource } from "../raster/source.js";
import type { SourceSpec } from "../sources/open.js";
import { STORES, storeKindOf } from "../stores/stores.js";
import type { StoreKind, TileSetInfo } from "../stores/tile-set/tile-set.js";
import { defaultResampling, type Resampling } from "../warp/resampling.js";
import { planTiers, type Tier } from "./tiers.js";

const MAX_TILES = 2_000_000_000;
const MIN_TILE_SIZE = 16;
/** Going more than this many zooms past the source's resolution is refused, once it makes more than a million tiles. */
const MAX_OVERZOOM = 4;
const MAX_OVERZOOMED_TILES = 1_000_000;

export interface PyramidOptions extends Partial<Encoding>, Partial<ZoomRange> {
  /** Default: "mercator". */
  profile?: Profile;
  /** In the geodetic profile, two tiles at zoom 0 in place of one. */
  tmsCompatible?: boolean;
  /** Default: "tms". */
  rowOrder?: RowOrder;
  /** In pixels. Default: 256. */
  tileSize?: number;
  /** Default: "mode" for a palette image, else "bilinear". */
  resampling?: Resampling;
  /** Leaves out tiles that are wholly transparent. Archives always do. */
  skipBlank?: boolean;
  /** Default: the name of the input. */
  title?: string;
  attribution?: string;
  /** Where the folder will be published, for the links in its metadata. */
  url?: string;
  /** Whether a folder gets a preview page. Default: true. */
  preview?: boolean;
}

export interface PyramidPlan {
  source: SourceSpec;
  store: StoreKind;
  info: TileSetInfo;
  coverage: Coverage;
  /** Deepest first. */
  tiers: Tier[];
  resampling: Resampling;
  encoding: Encoding;
  skipBlank: boolean;
  url?: string;
  preview: boolean;
}

/** The grids that do not depend on the image. */
export function worldGrid(options: PyramidOptions): TileGrid | undefined {
  const { profile = "mercator", tmsCompatible, tileSize } = options;
  if (profile === "raster") return undefined;
  return profile === "mercator" ? mercatorGrid(tileSize) : geodeticGrid(tmsCompatible ? 2 : 1, tileSize);
}

/** The raster profile's grid, in the CRS of the first source. One of its zooms has the finest source's resolution. */
function imageGrid(sources: readonly RasterSource[], rowOrder: RowOrder, tileSize = 256): TileGrid {
  const { crs } = sources[0];
  const bounds = unionBounds(
    sources.map((source) => unmovedFootprint(source, crs)).filter((box) => box !== undefined),
  );
  const resolutions = sources.map((source) => {
    if (!isSameCrs(source.crs, crs)) return groundResolution(source, crs) ?? Number.POSITIVE_INFINITY;
    return Math.min(...pixelSize(source.geoTransform));
  });
  const span = Math.min(...resolutions) * tileSize;
  const tilesAcross = Math.max(bounds[2] - bounds[0], bounds[3] - bounds[1]) / span;
  const nativeZoom = Math.max(0, Math.ceil(Math.log2(tilesAcross) - 1e-9));
  return rasterGrid(crs, bounds, span * 2 ** nativeZoom, rowOrder, tileSize);
}

/** Refuses what is wrong whatever the input, so that it can be called before that is opened. */
export function checkOptions(output: string, options: PyramidOptions): void {
  const { profile = "mercator", tileSize = 256, minZoom = 0, maxZoom = MAX_ZOOM } = options;
  if (storeKindOf(output) !== "folder" && profile !== "mercator") {
    throw new UsageError(
      `An archive holds only Web Mercator tiles. Write the ${profile} profile to a folder.`,
    );
  }
  if (tileSize % 2 !== 0 || tileSize < MIN_TILE_SIZE || tileSize > MAX_TILE_SIZE) {
    throw new UsageError(`The tile size must be an even number from ${MIN_TILE_SIZE} to ${MAX_TILE_SIZE}.`);
  }
  if (![minZoom, maxZoom].every(Number.isInteger) || minZoom < 0 || minZoom > maxZoom || maxZoom > MAX_ZOOM) {
    throw new UsageError(`Zooms run from 0 to ${MAX_ZOOM}, the lower one first, as in -z 10-18.`);
  }
}

function checkTileCount(coverage: Coverage, { minZoom, maxZoom }: ZoomRange, native: ZoomRange): void {
  const count = countTiles(coverage, minZoom, maxZoom);
  const isOverzoomed = maxZoom - native.maxZoom > MAX_OVERZOOM && count > MAX_OVERZOOMED_TILES;
  if (!isOverzoomed && count <= MAX_TILES) return;
  const fix = isOverzoomed
    ? `The source has no detail past zoom ${native.maxZoom}: try -z ${native.minZoom}-${native.maxZoom}.`
    : `The limit is ${formatCount(MAX_TILES)}: give fewer zooms with -z.`;
  throw new UsageError(`Zooms ${minZoom}-${maxZoom} would make ${formatCount(count)} tiles. ${fix}`);
}

/** The hash is stored with tile sets, so the order of the values and of their keys must never change. */
function recipeOf(source: SourceSpec, settings: unknown[]): string {
  // A download's folder is named after the output, and says nothing of the pixels.
  const pixels = source.kind === "wms" ? { ...source, folder: undefined } : source;
  return createHash("sha256")
    .update(JSON.stringify([pixels, ...settings]))
    .digest("hex")
    .slice(0, 24);
}

/** `sources` are those of `source`, opened. */
export function planPyramid(
  source: SourceSpec,
  sources: readonly RasterSource[],
  output: string,
  options: PyramidOptions,
): PyramidPlan {
  checkOptions(output, options);
  const store = storeKindOf(output);
  const rowOrder = STORES[store].archive?.rowOrder ?? options.rowOrder ?? "tms";
  const grid = worldGrid(options) ?? imageGrid(sources, rowOrder, options.tileSize);
  const areas = coveredAreas(sources, grid);
  if (areas.length === 0) {
    throw new InputError(
      `${sources[0].name} lies outside the ${grid.profile} grid. Check its CRS (--s_srs), or use -p raster.`,
    );
  }

  const native = defaultZooms(sources, grid, areas);
  const maxZoom = options.maxZoom ?? Math.max(native.maxZoom, options.minZoom ?? 0);
  const minZoom = options.minZoom ?? Math.min(native.minZoom, maxZoom);
  const coverage = coverageOf(grid, maxZoom, areas);
  checkTileCount(coverage, { minZoom, maxZoom }, native);

  const { format = "png", quality, lossless, background, attribution, url, preview = true } = options;
  const isOneFile = source.kind === "files" && source.groups.flat().length === 1;
  const { resampling = defaultResampling(sources) } = options;
  const { title = parse(isOneFile ? sources[0].name : output).name } = options;
  const encoding = { format, quality, lossless, background };
  const skipBlank = store !== "folder" || Boolean(options.skipBlank);
  const recipe = recipeOf(source, [grid, rowOrder, resampling, encoding, skipBlank]);
  const bounds = unionBounds(areas);
  const info = { title, attribution, grid, minZoom, maxZoom, bounds, format, rowOrder, recipe };
  const tiers = planTiers(sources, info, coverage);
  return { source, store, info, coverage, tiers, resampling, encoding, skipBlank, url, preview };
}
