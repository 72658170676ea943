// A tile set's grid as a WMTS TileMatrixSet. Each maximum zoom gets its own matrix set, since many clients
// ignore a layer's limits and would ask for zooms that it lacks.
import type { Point } from "../../../core/geo/extent.js";
import { type Markup, markup } from "../../../core/text/markup.js";
import { gridSize, resolutionAt, type TileGrid } from "../../../tiles/grid/grid.js";
import { STANDARD_PIXEL_METRES } from "../../http/ogc.js";
import type { PublishedTileSet } from "./registry.js";

const WEB_MERCATOR_QUAD = "WebMercatorQuad";
/** Other common names of the same grid, which people type by hand. */
const WEB_MERCATOR_NAMES = [WEB_MERCATOR_QUAD, "GoogleMapsCompatible", "EPSG:3857", "EPSG:900913"];

function isWebMercatorQuad({ profile, tileSize }: TileGrid): boolean {
  return profile === "mercator" && tileSize === 256;
}

function gridName({ name, tiles: { grid } }: PublishedTileSet): string {
  if (isWebMercatorQuad(grid)) return WEB_MERCATOR_QUAD;
  if (grid.profile === "raster") return `Raster_${Buffer.from(name).toString("base64url")}`;
  return grid.profile === "mercator"
    ? `Mercator${grid.tileSize}`
    : `Geodetic${grid.tileSize}x${grid.rootColumns}`;
}

export function matrixSetId(set: PublishedTileSet): string {
  return `${gridName(set)}_z${set.tiles.maxZoom}`;
}

/** Any maximum zoom matches, so that saved URLs still work after the set is tiled deeper. */
export function isMatrixSetOf(set: PublishedTileSet, id: string): boolean {
  const name = id.replace(/_z\d+$/, "");
  return name === gridName(set) || (isWebMercatorQuad(set.tiles.grid) && WEB_MERCATOR_NAMES.includes(name));
}

export function crsUrn({ crs }: TileGrid): string {
  return `urn:ogc:def:crs:EPSG::${crs.epsg}`;
}

/** In the axis order of the CRS. */
export function cornerText({ crs }: TileGrid, [x, y]: Point): string {
  return crs.northFirst ? `${y} ${x}` : `${x} ${y}`;
}

export function matrixSetXml(set: PublishedTileSet): Markup {
  const { grid, maxZoom } = set.tiles;
  const matrices = Array.from({ length: maxZoom + 1 }, (_, zoom) => {
    const { columns, rows } = gridSize(grid, zoom);
    const scale = (resolutionAt(grid, zoom) * grid.crs.metresPerUnit) / STANDARD_PIXEL_METRES;
    return markup`
      <TileMatrix>
        <ows:Identifier>${zoom}</ows:Identifier>
        <ScaleDenominator>${scale}</ScaleDenominator>
        <TopLeftCorner>${cornerText(grid, grid.topLeft)}</TopLeftCorner>
        <TileWidth>${grid.tileSize}</TileWidth><TileHeight>${grid.tileSize}</TileHeight>
        <MatrixWidth>${columns}</MatrixWidth><MatrixHeight>${rows}</MatrixHeight>
      </TileMatrix>`;
  });
  const scaleSet = markup`<WellKnownScaleSet>urn:ogc:def:wkss:OGC:1.0:GoogleMapsCompatible</WellKnownScaleSet>`;
  return markup`
    <TileMatrixSet>
      <ows:Identifier>${matrixSetId(set)}</ows:Identifier>
      <ows:SupportedCRS>${crsUrn(grid)}</ows:SupportedCRS>
      ${isWebMercatorQuad(grid) && scaleSet}${matrices}
    </TileMatrixSet>`;
}
