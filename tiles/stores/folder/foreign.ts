// Works out what a folder from gdal2tiles or another tiler holds.
import { existsSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { parseCrs } from "../../../core/crs/index.js";
import { InputError } from "../../../core/errors.js";
import type { Bounds } from "../../../core/geo/extent.js";
import { type RowOrder, storedRow } from "../../../core/geo/tile-address.js";
import { childAt, childrenNamed, parseXml, type XmlElement } from "../../../core/io/xml.js";
import {
  clipToGrid,
  geodeticGrid,
  mercatorGrid,
  rangeBounds,
  rasterGrid,
  type TileGrid,
  type TileRange,
  tileRange,
} from "../../grid/grid.js";
import { describeTile, mercatorBounds } from "../tile-set/archive-info.js";
import type { TileSetInfo } from "../tile-set/tile-set.js";
import { numberedIn, PREVIEW, TILE_JSON, TILE_MAP, tilesIn, zoomsIn } from "./layout.js";

/** The extent is taken from the deepest zoom that has no more columns than this. */
const MAX_SCANNED_COLUMNS = 128;

interface Scan {
  zoom: number;
  /** With rows as they are stored. */
  range: TileRange;
  extension: string;
  samplePath: string;
}

function scanZoom(folder: string, zoom: number): Scan | undefined {
  let scan: Scan | undefined;
  for (const x of numberedIn(join(folder, `${zoom}`))) {
    for (const { row, extension } of tilesIn(join(folder, `${zoom}/${x}`))) {
      const range = { minX: x, maxX: x, minY: row, maxY: row };
      scan ??= { zoom, range, extension, samplePath: join(folder, `${zoom}/${x}/${row}.${extension}`) };
      scan.range.maxX = x;
      scan.range.minY = Math.min(scan.range.minY, row);
      scan.range.maxY = Math.max(scan.range.maxY, row);
    }
  }
  return scan;
}

/** The viewer pages and JSON that tilers leave beside the tiles. They share no schema, so they are searched as text. */
function readViewers(folder: string): string {
  const paths = [PREVIEW, "leaflet.html", TILE_JSON, "metadata.json"].map((name) => join(folder, name));
  return paths.map((path) => (existsSync(path) ? readFileSync(path, "utf8") : "")).join("\n");
}

/** With no hint, rows count from the south, as gdal2tiles writes them by default. */
function rowOrderIn(viewers: string): RowOrder {
  if (/\{-y\}|- 1 - tileCoord|tms:\s*(true|1)|"scheme":\s*"tms"/.test(viewers)) return "tms";
  return /\{y\}|"scheme":\s*"xyz"/.test(viewers) ? "xyz" : "tms";
}

function ownGrid(tileMap: XmlElement, box: Bounds, tileSize: number): TileGrid {
  const { order, "units-per-pixel": resolution } =
    childrenNamed(childAt(tileMap, "TileSets"), "TileSet").at(-1)?.attributes ?? {};
  const rootSpan = Number(resolution) * 2 ** Number(order) * tileSize;
  if (!(rootSpan > 0)) throw new Error(`its ${TILE_MAP} gives no resolution`);
  const srs = childAt(tileMap, "SRS")?.text;
  if (!srs) throw new Error("its tiles have no coordinate system");
  return rasterGrid(parseCrs(srs), box, rootSpan, "tms", tileSize);
}

/** Each grid that the folder may be on, with the bounds that it would then state. */
function candidates(
  tileMap: XmlElement | undefined,
  viewers: string,
  tileSize: number,
): [TileGrid, Bounds][] {
  const { minx, miny, maxx, maxy } = childAt(tileMap, "BoundingBox")?.attributes ?? {};
  const stated = /extent: \[([^\]]+)\]/.exec(viewers)?.[1].split(",");
  const box = (tileMap ? [minx, miny, maxx, maxy] : (stated ?? [])).map(Number) as Bounds;
  // Old versions of gdal2tiles wrote latitude first.
  const boxes: Bounds[] = [box, [box[1], box[0], box[3], box[2]]];
  const profile =
    childAt(tileMap, "TileSets")?.attributes.profile ?? (/EPSG:4326/.test(viewers) ? "geodetic" : "mercator");
  if (tileMap && profile === "raster") return [[ownGrid(tileMap, box, tileSize), box]];
  if (profile.endsWith("geodetic")) {
    return boxes.flatMap((bounds) =>
      ([1, 2] as const).map((columns): [TileGrid, Bounds] => [geodeticGrid(columns, tileSize), bounds]),
    );
  }
  const isInDegrees = box.every((value) => Math.abs(value) <= 360);
  return boxes.map((bounds) => [mercatorGrid(tileSize), isInDegrees ? mercatorBounds(bounds) : bounds]);
}

function mismatch(a: TileRange, b: TileRange): number {
  const gaps = [a.minX - b.minX, a.maxX - b.maxX, a.minY - b.minY, a.maxY - b.maxY];
  return gaps.some(Number.isNaN) ? Number.MAX_VALUE : Math.max(...gaps.map(Math.abs));
}

export async function describeForeignFolder(
  folder: string,
): Promise<{ info: TileSetInfo; extension: string }> {
  const zooms = zoomsIn(folder);
  const isQuick = (zoom: number): boolean =>
    numberedIn(join(folder, `${zoom}`)).length <= MAX_SCANNED_COLUMNS;
  let scan: Scan | undefined;
  for (const zoom of zooms) if (!scan || isQuick(zoom)) scan = scanZoom(folder, zoom) ?? scan;
  if (!scan) throw new InputError(`${folder} holds no tiles named {z}/{x}/{y}.png, .jpg or .webp.`);

  const { zoom, extension, samplePath } = scan;
  const { format, tileSize } = await describeTile(readFileSync(samplePath), samplePath);
  const tileMapPath = join(folder, TILE_MAP);
  const tileMap = existsSync(tileMapPath) ? parseXml(readFileSync(tileMapPath), tileMapPath) : undefined;
  const viewers = readViewers(folder);
  const rowOrder = tileMap ? "tms" : rowOrderIn(viewers);
  const rows = [scan.range.minY, scan.range.maxY].map((row) => storedRow(rowOrder, zoom, row));
  const found = { ...scan.range, minY: Math.min(...rows), maxY: Math.max(...rows) };

  // gdal2tiles describes both geodetic grids alike, so the tiles themselves decide.
  const [best] = candidates(tileMap, viewers, tileSize)
    .map(([grid, bounds]) => ({ grid, bounds, error: mismatch(tileRange(grid, zoom, bounds), found) }))
    .sort((a, b) => a.error - b.error);
  const hasStatedBounds = best.error <= 1 && (tileMap !== undefined || viewers.includes("extent: ["));
  const bounds = clipToGrid(best.grid, hasStatedBounds ? best.bounds : rangeBounds(best.grid, zoom, found));
  const title = childAt(tileMap, "Title")?.text || basename(folder);
  const attribution = /attributions: '([^'\n]+)'/.exec(viewers)?.[1];
  const [minZoom, maxZoom] = [zooms[0], zooms[zooms.length - 1]];
  return {
    info: { title, attribution, grid: best.grid, minZoom, maxZoom, bounds, format, rowOrder },
    extension,
  };
}
