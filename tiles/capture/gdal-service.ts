// The service that a GDAL_WMS file describes. As in GDAL, the file is trusted and no capabilities are fetched.

import { describeCrs } from "../../core/crs/index.js";
import { InputError, UsageError } from "../../core/errors.js";
import { type Bounds, intersectBounds } from "../../core/geo/extent.js";
import type { HttpClient } from "../../core/io/http.js";
import { withoutSecrets } from "../../core/io/url.js";
import { movedOrigin } from "../raster/placement.js";
import { boundsIn, geoTransformOf, reprojectViewport, type Viewport } from "../raster/viewport.js";
import type { BlockGrid } from "../sources/captured/blocks.js";
import type { GdalDescription } from "./gdal-description.js";
import { type MapOptions, planGetMap } from "./get-map.js";
import type { CapturePlan, Service } from "./service.js";
import { parameterOf, parseServiceUrl } from "./service-url.js";

/** A level that is coarser than wanted by less than this is taken to be the same. */
const LEVEL_TOLERANCE = 0.01;

function tileUrl(description: GdalDescription, values: Record<string, string | number>): URL {
  const { serverUrl } = description;
  const template = /\{[xyz]\}/.test(serverUrl)
    ? serverUrl
    : `${serverUrl.replace(/\/$/, "")}/{version}/{layer}/{z}/{x}/{y}.{format}`;
  const filled = template.replace(/\$?\{(\w+)\}/g, (placeholder, name) =>
    String(values[name] ?? placeholder),
  );
  return parseServiceUrl(filled);
}

/** Takes the coarsest level that has the viewport's detail, and the part of it that covers the viewport. */
function planTiles(
  description: GdalDescription,
  viewport: Viewport,
  area: Bounds,
  options: MapOptions,
): CapturePlan {
  const { bounds, size, blockSize, tileLevel, firstTile } = description;
  if (!size) throw new InputError("A TMS description needs <TileLevel> in its <DataWindow>.");
  const finest = [(bounds[2] - bounds[0]) / size[0], (bounds[3] - bounds[1]) / size[1]];
  const spareLevels = Math.floor(Math.log2(geoTransformOf(viewport)[1] / finest[0]) + LEVEL_TOLERANCE);
  const level = tileLevel - Math.min(tileLevel, Math.max(0, spareLevels));
  const shrink = 2 ** (tileLevel - level);
  const [pixelWidth, pixelHeight] = finest.map((length) => length * shrink);

  // Files give the edge of the world to the centimetre, which must not pull in a further row of tiles.
  const left = Math.floor((area[0] - bounds[0]) / pixelWidth + 0.05);
  const top = Math.floor((bounds[3] - area[3]) / pixelHeight + 0.05);
  const grid: BlockGrid = {
    geoTransform: movedOrigin([bounds[0], pixelWidth, 0, bounds[3], 0, -pixelHeight], left, top),
    width: Math.max(1, Math.ceil((area[2] - bounds[0]) / pixelWidth - 0.05) - left),
    height: Math.max(1, Math.ceil((bounds[3] - area[1]) / pixelHeight - 0.05) - top),
    blockWidth: blockSize[0],
    blockHeight: blockSize[1],
    gutter: 0,
    tileOffset: [left % blockSize[0], top % blockSize[1]],
  };
  const rowCount = Math.max(1, Math.round(size[1] / shrink / blockSize[1]));
  const layer = (options.layers ?? description.layers).join(",");
  const format = options.format ?? description.format;
  return {
    crs: viewport.crs,
    grid,
    opaque: false,
    blankStatuses: description.blankStatuses,
    urlOf({ column, row }) {
      const x = Math.floor(firstTile[0] / shrink) + Math.floor(left / blockSize[0]) + column;
      const fromTop = Math.floor(firstTile[1] / shrink) + Math.floor(top / blockSize[1]) + row;
      const y = description.rowsFromTop ? fromTop : rowCount - 1 - fromTop;
      const url = tileUrl(description, { x, y, z: level, layer, format, version: description.version });
      for (const [name, value] of options.parameters ?? []) url.searchParams.set(name, value);
      return url;
    },
  };
}

function planMaps(description: GdalDescription, viewport: Viewport, options: MapOptions): CapturePlan {
  const address = new URL(description.serverUrl);
  const stated =
    description.layers.length > 0 ? description.layers : parameterOf(address, "layers")?.split(",");
  const layers = options.layers ?? stated;
  if (!layers) throw new UsageError("The file has no <Layers>. Add them, or give --layers.");
  const target = {
    ...description,
    address,
    layers,
    version: options.version ?? description.version,
    styles: options.styles ?? (options.layers ? [] : description.styles),
    format: options.format ?? description.format,
    maxWidth: options.requestSize ?? description.blockSize[0],
    maxHeight: options.requestSize ?? description.blockSize[1],
  };
  return { ...planGetMap(viewport, target, options), blankStatuses: description.blankStatuses };
}

export function gdalService(description: GdalDescription, client: HttpClient, options: MapOptions): Service {
  const { crs, bounds, size } = description;
  return {
    name: withoutSecrets(new URL(description.serverUrl)),
    client,
    crs,
    crsWasChosen: true,
    resolution: size && (bounds[2] - bounds[0]) / size[0],
    extentIn: (other) => boundsIn(bounds, crs, other),
    plan(wanted) {
      const viewport = reprojectViewport(wanted, crs);
      const area = viewport && intersectBounds(viewport.bounds, bounds);
      if (!viewport || !area) {
        throw new InputError(
          `The area lies outside the file's window: ${bounds.join(",")} in ${describeCrs(crs)}.`,
        );
      }
      if (description.kind === "TMS") return planTiles(description, viewport, area, options);
      return planMaps(description, viewport, options);
    },
  };
}
