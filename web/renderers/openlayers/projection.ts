// The map's projection, and the zoom numbers that the page shares with MapLibre.
import { getCenter, scaleFromCenter } from "ol/extent.js";
import { get as getProjection, Projection, transformExtent } from "ol/proj.js";
import TileGrid from "ol/tilegrid/TileGrid.js";
import { createXYZ } from "ol/tilegrid.js";
import type { SiteProjection } from "../../../core/api/site.js";
import { RADIANS_PER_DEGREE } from "../../../core/geo/earth.js";
import { type LonLat, type LonLatBounds, WORLD_BOUNDS } from "../../../core/geo/extent.js";
import { clampToMercator } from "../../../core/geo/mercator.js";
import { MAX_ZOOM } from "../viewport.js";

const MERCATOR_RESOLUTION = createXYZ({ tileSize: 512 }).getResolution(0);

export interface MapSpace {
  projection: Projection;
  /** Web Mercator for the vector tile sources, with the length that its metre has in the area shown. */
  tileProjection: Projection;
  /** Map units per pixel at zoom 0. */
  baseResolution: number;
  /** For a national projection, which is nonsense far from its own area: that area in degrees, and the view's limits. */
  area?: { bounds: LonLatBounds; extent: number[] };
}

function areaAround([west, south, east, north]: number[]): number[] {
  const margin = Math.min(12, Math.max(3, east - west, north - south));
  const [left, right] = east - west > 300 ? [west, east] : [west - margin, east + margin];
  return [left, Math.max(south - margin, -85), right, Math.min(north + margin, 85)];
}

export async function mapSpaceOf(crs: SiteProjection | undefined, center: LonLat): Promise<MapSpace> {
  const mercator = getProjection("EPSG:3857") as Projection;
  if (!crs) return { projection: mercator, tileProjection: mercator, baseResolution: MERCATOR_RESOLUTION };

  const [{ default: proj4 }, { register }] = await Promise.all([import("proj4"), import("ol/proj/proj4.js")]);
  if (!getProjection(crs.code)) {
    proj4.defs(crs.code, crs.proj);
    register(proj4);
  }
  const projection = getProjection(crs.code) as Projection;
  const bounds = clampToMercator(crs.bounds ?? (crs.geographic ? WORLD_BOUNDS : [...center, ...center]));
  const extent = transformExtent(areaAround(bounds), "EPSG:4326", projection, 16);

  // OpenLayers picks a tile zoom by metres per pixel. Given the true length of a Mercator metre at this latitude,
  // it picks the zoom whose clusters are spaced for the scale of the map.
  const mercatorMetre = crs.geographic ? 1 : Math.cos(getCenter(bounds)[1] * RADIANS_PER_DEGREE);
  const tileProjection = new Projection({
    code: "EPSG:3857",
    units: "m",
    extent: mercator.getExtent(),
    metersPerUnit: mercatorMetre,
  });
  // Slightly finer than the tiles' own levels, so that rounding never picks the level above.
  const baseResolution =
    (0.9999 * MERCATOR_RESOLUTION * mercatorMetre) / (projection.getMetersPerUnit() ?? 1);
  const drawn = [...extent];
  if (!crs.geographic) scaleFromCenter(drawn, 1.2);
  const resolutions = Array.from({ length: MAX_ZOOM + 2 }, (_, zoom) => baseResolution / 2 ** zoom);
  projection.setDefaultTileGrid(new TileGrid({ extent: drawn, resolutions, tileSize: 512 }));
  return { projection, tileProjection, baseResolution, area: { bounds, extent } };
}
