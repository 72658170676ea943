// The files that describe a folder of tiles to mapsift, to TMS and TileJSON clients, and to people.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { PreviewSettings } from "../../../core/api/preview-settings.js";
import { crsIdentifier } from "../../../core/crs/crs.js";
import { builtPath } from "../../../core/io/built-path.js";
import { writeWhole } from "../../../core/io/write-whole.js";
import { escapeMarkup, Markup, markup } from "../../../core/text/markup.js";
import { IMAGE_FORMATS } from "../../codecs/encode/formats.js";
import { gridBounds, resolutionAt } from "../../grid/grid.js";
import { tileJson } from "../tile-set/tile-json.js";
import { FORMAT_VERSION, type TileSetInfo } from "../tile-set/tile-set.js";
import { MANIFEST, PREVIEW, TILE_JSON, TILE_MAP } from "./layout.js";

function tileMapResource(info: TileSetInfo, baseUrl: string): string {
  const { grid, minZoom, maxZoom, bounds } = info;
  const { extension, mediaType } = IMAGE_FORMATS[info.format];
  const [originX, originY] = gridBounds(grid);
  const geodetic = grid.rootColumns === 2 ? "global-geodetic" : "geodetic";
  const profile = { mercator: "global-mercator", geodetic, raster: "raster" }[grid.profile];
  const tileSets = Array.from({ length: maxZoom - minZoom + 1 }, (_, index) => {
    const zoom = minZoom + index;
    return markup`
    <TileSet href="${baseUrl}${zoom}" units-per-pixel="${resolutionAt(grid, zoom)}" order="${zoom}"/>`;
  });
  return markup`<?xml version="1.0" encoding="utf-8"?>
<TileMap version="1.0.0" tilemapservice="http://tms.osgeo.org/1.0.0">
  <Title>${info.title}</Title>
  <Abstract>${info.attribution}</Abstract>
  <SRS>${crsIdentifier(grid.crs)}</SRS>
  <BoundingBox minx="${bounds[0]}" miny="${bounds[1]}" maxx="${bounds[2]}" maxy="${bounds[3]}"/>
  <Origin x="${originX}" y="${originY}"/>
  <TileFormat width="${grid.tileSize}" height="${grid.tileSize}" mime-type="${mediaType}" extension="${extension}"/>
  <TileSets profile="${profile}">${tileSets}
  </TileSets>
</TileMap>
`.source;
}

function folderTileJson(info: TileSetInfo, baseUrl: string): object {
  const { grid, format, rowOrder, bounds } = info;
  const template = `${baseUrl}{z}/{x}/{y}.${IMAGE_FORMATS[format].extension}`;
  const ownGrid = grid.profile !== "mercator" && { profile: grid.profile, extent: bounds };
  return { ...tileJson(info, template, rowOrder), ...ownGrid };
}

function previewPage(info: TileSetInfo): string {
  const { grid, minZoom, maxZoom, bounds, rowOrder } = info;
  const settings: PreviewSettings = {
    profile: grid.profile,
    topLeft: grid.topLeft,
    tileSize: grid.tileSize,
    rootResolution: resolutionAt(grid, 0),
    minZoom,
    maxZoom,
    bounds,
    countsFromSouth: rowOrder === "tms",
    extension: IMAGE_FORMATS[info.format].extension,
    attributionHtml: escapeMarkup(info.attribution ?? ""),
  };
  const asset = (name: string): Markup => new Markup(readFileSync(builtPath("preview", name), "utf8"));
  return markup`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${info.title}</title>
<link rel="icon" href="data:,">
<style>${asset("main.css")}</style>
<header><h1>${info.title}</h1><output id="zoom"></output><output id="position"></output></header>
<main id="map" tabindex="0" data-settings="${JSON.stringify(settings)}"></main>
<script>${asset("main.js")}</script>
</html>
`.source;
}

export function describeFolder(
  folder: string,
  info: TileSetInfo,
  { url, preview }: { url?: string; preview: boolean },
  temporaryFolder: string,
): void {
  const write = (name: string, text: string): void => writeWhole(join(folder, name), text, temporaryFolder);
  const json = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;
  const baseUrl = url ? url.replace(/\/?$/, "/") : "";
  // TMS has no way to say that rows count from the north.
  if (info.rowOrder === "tms") write(TILE_MAP, tileMapResource(info, baseUrl));
  write(TILE_JSON, json(folderTileJson(info, baseUrl)));
  if (preview) write(PREVIEW, previewPage(info));
  write(MANIFEST, json({ formatVersion: FORMAT_VERSION, ...info }));
}
