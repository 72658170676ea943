// What PMTiles and MBTiles have in common: Web Mercator, with bounds in degrees and no stated tile size.
import { parse } from "node:path";
import { InputError, requireKnownFormat } from "../../../core/errors.js";
import type { Bounds, Point } from "../../../core/geo/extent.js";
import { toMercatorMetres } from "../../../core/geo/mercator.js";
import { escapeMarkup, unescapeMarkup } from "../../../core/text/markup.js";
import { IMAGE_FORMATS, type ImageFormat, imageFormatOf } from "../../codecs/encode/formats.js";
import { clipToGrid, mercatorGrid } from "../../grid/grid.js";
import { FORMAT_VERSION, lonLatBounds, type TileSetInfo } from "./tile-set.js";

const WORLD: Bounds = [-180, -89, 180, 89];

/** Bounds that are missing or invalid stand for the world. */
export function mercatorBounds(degrees: number[]): Bounds {
  const isSound = degrees.length === 4 && degrees.every(Number.isFinite) && degrees[1] < degrees[3];
  const [west, south, east, north] = isSound ? degrees : WORLD;
  const crosses = west >= east || east > 180.001;
  const corner = (lon: number, lat: number): Point => toMercatorMetres(lon, Math.min(89, Math.max(-89, lat)));
  return clipToGrid(mercatorGrid(), [
    ...corner(crosses ? -180 : west, south),
    ...corner(crosses ? 180 : east, north),
  ]);
}

export function archiveBounds(info: TileSetInfo): Bounds {
  return lonLatBounds(info) ?? WORLD;
}

/** The format and size of a set, from one of its tiles. */
export async function describeTile(
  tile: Buffer | undefined,
  path: string,
): Promise<{ format: ImageFormat; tileSize: number }> {
  if (!tile) throw new InputError(`${path} holds no tiles.`);
  const format = imageFormatOf(tile);
  if (!format) {
    throw new InputError(
      `${path} does not hold PNG, JPEG or WebP tiles. Only raster tiles can be published.`,
    );
  }
  // Reading the width from a PNG's IHDR chunk spares loading sharp.
  if (format === "png") return { format, tileSize: tile.readUInt32BE(16) };
  const { default: sharp } = await import("sharp");
  return { format, tileSize: (await sharp(tile).metadata()).width };
}

function textOf(value: unknown): string | undefined {
  return typeof value === "string" && value !== "" ? value : undefined;
}

/** The keys that both kinds of archive take from the MBTiles specification. There, attribution is HTML. */
export function archiveMetadata({ title, attribution, recipe, format }: TileSetInfo): Record<string, string> {
  return {
    name: title,
    type: "overlay",
    ...(attribution && { attribution: escapeMarkup(attribution) }),
    mapsift_format: String(FORMAT_VERSION),
    ...(recipe && { mapsift_recipe: recipe }),
    format: IMAGE_FORMATS[format].extension,
  };
}

/** What an archive's metadata and any one of its tiles say about it. */
export async function describeArchive(
  path: string,
  metadata: Record<string, unknown>,
  readAnyTile: () => Promise<Buffer | undefined>,
): Promise<Pick<TileSetInfo, "title" | "attribution" | "recipe" | "grid" | "format">> {
  requireKnownFormat(path, metadata.mapsift_format, FORMAT_VERSION);
  const { format, tileSize } = await describeTile(await readAnyTile(), path);
  const attribution = textOf(metadata.attribution);
  return {
    title: textOf(metadata.name) ?? parse(path).name,
    attribution: attribution && metadata.mapsift_format ? unescapeMarkup(attribution) : attribution,
    recipe: textOf(metadata.mapsift_recipe),
    grid: mercatorGrid(tileSize),
    format,
  };
}
