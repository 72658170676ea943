// Turns tile sets, and the XYZ, TMS and WMS layers of the settings, into templates that both renderers understand.
import type { SiteRaster } from "../../../core/api/site.js";
import type { RemoteRasterSettings } from "../../../core/settings/map.js";
import type { Settings } from "../../../core/settings/schema.js";
import { IMAGE_FORMATS } from "../../../tiles/codecs/encode/formats.js";
import type { PublishedTileSet } from "../tiles/registry.js";
import { xyzTemplate } from "../tiles/tile-url.js";

const WMS_TILE_SIZE = 512;

const OPEN_STREET_MAP: RemoteRasterSettings = {
  id: "osm",
  type: "xyz",
  title: "OpenStreetMap",
  url: "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
  attribution: "© OpenStreetMap contributors",
};

/** `{a-c}` or `{1-4}` stands for each of several hosts. */
function expandHosts(template: string): string[] {
  const range = /\{([a-z\d])-([a-z\d])\}/i.exec(template);
  if (!range) return [template];
  const [first, last] = [range[1].charCodeAt(0), range[2].charCodeAt(0)].sort((a, b) => a - b);
  return Array.from({ length: last - first + 1 }, (_, index) =>
    template.replace(range[0], String.fromCharCode(first + index)),
  );
}

function getMapTemplate(service: Extract<RemoteRasterSettings, { type: "wms" }>): string {
  const { version = "1.3.0", format = "image/png" } = service;
  const request = new URLSearchParams({
    SERVICE: "WMS",
    REQUEST: "GetMap",
    VERSION: version,
    LAYERS: service.layers,
    STYLES: service.styles ?? "",
    FORMAT: format,
    TRANSPARENT: format.includes("jpeg") ? "FALSE" : "TRUE",
    [version === "1.3.0" ? "CRS" : "SRS"]: "EPSG:3857",
    WIDTH: String(WMS_TILE_SIZE),
    HEIGHT: String(WMS_TILE_SIZE),
  });
  // People paste a GetCapabilities URL. Its other parameters, such as `map`, belong to the service.
  const [address, query] = service.url.split("?");
  for (const [name, value] of new URLSearchParams(query)) {
    const upper = name.toUpperCase();
    if (!request.has(upper) && !["BBOX", "CRS", "SRS"].includes(upper)) request.append(name, value);
  }
  return `${address}?${request}&BBOX={bbox-epsg-3857}`;
}

function describeRemote(service: RemoteRasterSettings): SiteRaster {
  return {
    id: service.id,
    title: service.title ?? service.id,
    attribution: service.attribution,
    urls: expandHosts(service.type === "wms" ? getMapTemplate(service) : service.url),
    rowsFromSouth: service.type === "tms",
    tileSize: service.type === "wms" ? WMS_TILE_SIZE : (service.tileSize ?? 256),
    minZoom: service.minZoom ?? 0,
    maxZoom: service.maxZoom ?? 19,
    bounds: service.bounds,
  };
}

/** An entry with the id `osm` replaces OpenStreetMap. */
export function baseLayersOf({ baseLayers = [] }: Settings): SiteRaster[] {
  const replacesOsm = baseLayers.some(({ id }) => id === OPEN_STREET_MAP.id);
  return (replacesOsm ? baseLayers : [OPEN_STREET_MAP, ...baseLayers]).map(describeRemote);
}

export function remoteOverlaysOf({ overlays = [] }: Settings): SiteRaster[] {
  return overlays.map(describeRemote);
}

export function describeTileSet(set: PublishedTileSet): SiteRaster {
  const { grid, minZoom, maxZoom, format } = set.tiles;
  const named = { id: set.name, title: set.title, attribution: set.attribution, bounds: set.lonLatBounds };
  const tileSet = { extension: IMAGE_FORMATS[format].extension };
  if (grid.profile !== "mercator") {
    // The page's tiles are Web Mercator, and our WMS warps any other grid to that.
    const warped = describeRemote({ ...named, type: "wms", url: "wms", layers: set.name, maxZoom: 22 });
    return { ...warped, tileSet };
  }
  const urls = [`${xyzTemplate(set)}?v=${set.version}`];
  return { ...named, tileSet, urls, minZoom, maxZoom, tileSize: grid.tileSize, rowsFromSouth: false };
}
