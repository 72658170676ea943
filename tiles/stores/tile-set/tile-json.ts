import { crsIdentifier } from "../../../core/crs/crs.js";
import { boundsCenter } from "../../../core/geo/extent.js";
import type { RowOrder } from "../../../core/geo/tile-address.js";
import { escapeMarkup } from "../../../core/text/markup.js";
import { IMAGE_FORMATS } from "../../codecs/encode/formats.js";
import { lonLatBounds, type TileSetInfo } from "./tile-set.js";

/** `template` is the URL of a tile, and `scheme` the order of the rows in it. */
export function tileJson(info: TileSetInfo, template: string, scheme: RowOrder): object {
  const { grid, minZoom, maxZoom } = info;
  const bounds = lonLatBounds(info);
  return {
    tilejson: "3.0.0",
    name: info.title,
    // Clients insert this into their page as HTML.
    attribution: info.attribution && escapeMarkup(info.attribution),
    scheme,
    tiles: [template],
    minzoom: minZoom,
    maxzoom: maxZoom,
    bounds,
    center: bounds && [...boundsCenter(bounds), minZoom],
    format: IMAGE_FORMATS[info.format].extension,
    tileSize: grid.tileSize,
    // TileJSON itself knows only Web Mercator.
    crs: grid.profile === "mercator" ? undefined : crsIdentifier(grid.crs),
  };
}
