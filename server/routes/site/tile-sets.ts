// The published tile sets as overlays of the page.

import type { SiteRaster } from "../../../core/api/site.js";
import { IMAGE_FORMATS } from "../../../tiles/codecs/encode/formats.js";
import type { PublishedTileSet } from "../tiles/registry.js";
import { xyzTemplate } from "../tiles/tile-url.js";
import { describeRemote } from "./remote-rasters.js";

export function describeTileSet(set: PublishedTileSet): SiteRaster {
  const { grid, minZoom, maxZoom, format } = set.tiles;
  const named = { id: set.name, title: set.title, attribution: set.attribution, bounds: set.lonLatBounds };
  const tileSet = { extension: IMAGE_FORMATS[format].extension };
  if (grid.profile !== "mercator") {
    // The page's tiles are Web Mercator, and our WMS warps any other grid to that.
    return {
      ...describeRemote({ ...named, type: "wms", url: "wms", layers: set.name, maxZoom: 22 }),
      tileSet,
    };
  }
  const urls = [`${xyzTemplate(set)}?v=${set.version}`];
  return { ...named, tileSet, urls, minZoom, maxZoom, tileSize: grid.tileSize, rowsFromSouth: false };
}
