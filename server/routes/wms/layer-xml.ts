// The Layer elements of the capabilities. The schemas fix the order of their children.

import {
  CRS84,
  type Crs,
  projectedCodesMeeting,
  transformBounds,
  WEB_MERCATOR,
  WGS84,
} from "../../../core/crs/index.js";
import {
  type Bounds,
  growBounds,
  intersectBounds,
  type LonLatBounds,
  swapAxes,
  unionBounds,
  WORLD_BOUNDS,
} from "../../../core/geo/extent.js";
import { withQuery } from "../../../core/io/url.js";
import { type Markup, markup } from "../../../core/text/markup.js";
import { gridBounds, mercatorGrid } from "../../../tiles/grid/grid.js";
import type { TileSet } from "../../../tiles/stores/tile-set/tile-set.js";
import { STANDARD_PIXEL_METRES } from "../../http/ogc.js";
import { coarsestResolution } from "../../render/tile-levels.js";
import type { WmsLayer } from "./layers.js";
import { legendSize } from "./legend.js";
import { DEFAULT_STYLE, type WmsVersion } from "./parameters.js";

/** Clients cannot zoom to a box with no area, as that of a single point would be. */
const MIN_EXTENT_DEGREES = 0.001;
const CRS_TAGS = { "1.1.1": "SRS", "1.3.0": "CRS" };
const WIDELY_USED = [
  3857, 4326, 3395, 4258, 4269, 4283, 7844, 4674, 4490, 4612, 6668, 4167, 4617, 3035, 900913,
];

/** The DTD of 1.1.1 wants the namespace on each element that uses it. */
export function onlineResource(href: string): Markup {
  return markup`<OnlineResource xmlns:xlink="http://www.w3.org/1999/xlink" xlink:type="simple" xlink:href="${href}"/>`;
}

function extentOf(layers: readonly WmsLayer[]): LonLatBounds {
  const boxes = layers.flatMap(({ extent }) => (extent ? [extent] : []));
  if (boxes.length === 0) return WORLD_BOUNDS;
  const union = unionBounds(boxes);
  const margin = (axis: number): number => (union[axis + 2] > union[axis] ? 0 : MIN_EXTENT_DEGREES);
  const extent = growBounds(union, margin(0), margin(1));
  const crossesAntimeridian = extent[2] > 180 + MIN_EXTENT_DEGREES || boxes.some((box) => box[0] > box[2]);
  if (crossesAntimeridian) [extent[0], extent[2]] = [-180, 180];
  return intersectBounds(extent, WORLD_BOUNDS) ?? WORLD_BOUNDS;
}

function corners([minX, minY, maxX, maxY]: Bounds): Markup {
  return markup`minx="${minX}" miny="${minY}" maxx="${maxX}" maxy="${maxY}"`;
}

function boxesXml(version: WmsVersion, extent: LonLatBounds, tiles?: TileSet): Markup {
  const boxes = new Map<string, Markup>();
  function add(crs: Crs, bounds: Bounds | undefined, code = `EPSG:${crs.epsg}`): void {
    if (!bounds || !crs.epsg || boxes.has(code)) return;
    const ordered = version === "1.3.0" && crs.northFirst ? swapAxes(bounds) : bounds;
    boxes.set(code, markup`\n      <BoundingBox ${CRS_TAGS[version]}="${code}" ${corners(ordered)}/>`);
  }
  // A tile set's own CRS comes first, which clients take for the one that needs no reprojection.
  if (tiles) add(tiles.grid.crs, tiles.bounds);
  add(WGS84, extent);
  const projected = transformBounds(extent, WGS84, WEB_MERCATOR);
  add(WEB_MERCATOR, projected && intersectBounds(projected, gridBounds(mercatorGrid())));
  if (version === "1.1.1") return markup`<LatLonBoundingBox ${corners(extent)}/>${[...boxes.values()]}`;
  add(CRS84, extent, "CRS:84");
  const [west, south, east, north] = extent;
  return markup`<EX_GeographicBoundingBox>
        <westBoundLongitude>${west}</westBoundLongitude><eastBoundLongitude>${east}</eastBoundLongitude>
        <southBoundLatitude>${south}</southBoundLatitude><northBoundLatitude>${north}</northBoundLatitude>
      </EX_GeographicBoundingBox>${[...boxes.values()]}`;
}

function scaleXml(version: WmsVersion, tiles: TileSet): Markup | false {
  const pixelMetres = coarsestResolution(tiles) * tiles.grid.crs.metresPerUnit;
  if (pixelMetres === Infinity) return false;
  if (version === "1.1.1") return markup`<ScaleHint min="0" max="${pixelMetres * Math.SQRT2}"/>`;
  return markup`<MaxScaleDenominator>${pixelMetres / STANDARD_PIXEL_METRES}</MaxScaleDenominator>`;
}

function layerXml(version: WmsVersion, address: URL, layer: WmsLayer): Markup {
  const { name, title, attribution } = layer;
  const description = layer.kind === "features" && layer.layer.description;
  const tiles = layer.kind === "tiles" ? layer.published.tiles : undefined;
  const { width, height } = legendSize(layer);
  const query = { SERVICE: "WMS", VERSION: version, REQUEST: "GetLegendGraphic", FORMAT: "image/png" };
  const legend = onlineResource(withQuery(address, Object.entries({ ...query, LAYER: name })).href);
  return markup`
    <Layer queryable="1">
      <Name>${name}</Name>
      <Title>${title}</Title>${description && markup`<Abstract>${description}</Abstract>`}
      ${boxesXml(version, extentOf([layer]), tiles)}
      ${attribution && markup`<Attribution><Title>${attribution}</Title></Attribution>`}<Style>
        <Name>${DEFAULT_STYLE}</Name>
        <Title>Default</Title>
        <LegendURL width="${width}" height="${height}"><Format>image/png</Format>${legend}</LegendURL>
      </Style>${tiles && scaleXml(version, tiles)}
    </Layer>`;
}

/**
 * GetMap takes any EPSG code, but clients offer only those listed: the usual ones, the layers' own, and every
 * projection that is meant for some part of `extent`.
 */
function advertisedCrsCodes(layers: readonly WmsLayer[], extent: LonLatBounds): string[] {
  const own = layers.flatMap((each) => (each.kind === "tiles" && each.published.tiles.grid.crs.epsg) || []);
  const codes = new Set([...WIDELY_USED, ...own, ...projectedCodesMeeting(extent)]);
  return ["CRS:84", ...[...codes].map((code) => `EPSG:${code}`)];
}

export function rootLayerXml(
  version: WmsVersion,
  address: URL,
  title: string,
  layers: readonly WmsLayer[],
): Markup {
  const tag = CRS_TAGS[version];
  const extent = extentOf(layers);
  const codes = advertisedCrsCodes(layers, extent).map((code) => markup`<${tag}>${code}</${tag}>`);
  return markup`<Layer>
    <Title>${title}</Title>
    ${codes}
    ${boxesXml(version, extent)}${layers.map((layer) => layerXml(version, address, layer))}
  </Layer>`;
}
