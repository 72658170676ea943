// Plans the GetMap requests for a viewport.
import { swapAxes } from "../../core/geo/extent.js";
import { withQuery } from "../../core/io/url.js";
import { geoTransformOf, type Viewport } from "../raster/viewport.js";
import { type BlockGrid, boundsOfWindow } from "../sources/captured/blocks.js";
import { followsAxisOrder } from "./capabilities.js";
import type { CapturePlan } from "./service.js";
import { vendorParameters } from "./service-url.js";

/** Servers that state no limit commonly have this one. */
const DEFAULT_REQUEST_SIZE = 2048;
const DEFAULT_GUTTER = 128;

/** What the user asks of a WMS. Each part has a default. */
export interface MapOptions {
  layers?: string[];
  styles?: string[];
  format?: string;
  version?: string;
  /** Such as TIME, or a vendor's own. They win over those of the URL and over ours. */
  parameters?: [name: string, value: string][];
  /** The longest side of one request, in pixels. */
  requestSize?: number;
  gutter?: number;
}

export interface GetMapTarget {
  address: URL;
  version: string;
  layers: string[];
  styles: string[];
  format: string;
  transparent: boolean;
  crsCode: string;
  /** Overrides the axis order that the version and the CRS imply. */
  northFirst?: boolean;
  maxWidth?: number;
  maxHeight?: number;
}

function divide(viewport: Viewport, target: GetMapTarget, options: MapOptions): BlockGrid {
  const { width, height } = viewport;
  const [maxWidth, maxHeight] = [target.maxWidth, target.maxHeight].map((stated) =>
    Math.min(stated ?? Infinity, options.requestSize ?? DEFAULT_REQUEST_SIZE),
  );
  const shorter = Math.min(maxWidth, maxHeight);
  const gutter = Math.floor(Math.min(options.gutter ?? Math.min(DEFAULT_GUTTER, shorter / 8), shorter / 3));
  return {
    geoTransform: geoTransformOf(viewport),
    width,
    height,
    blockWidth: width <= maxWidth ? width : maxWidth - 2 * gutter,
    blockHeight: height <= maxHeight ? height : maxHeight - 2 * gutter,
    gutter,
  };
}

/** The viewport's CRS is the one that `target.crsCode` names. */
export function planGetMap(viewport: Viewport, target: GetMapTarget, options: MapOptions): CapturePlan {
  const grid = divide(viewport, target, options);
  const isVersion13 = followsAxisOrder(target.version);
  const northFirst = target.northFirst ?? (isVersion13 && viewport.crs.northFirst);
  const opaque = /^image\/jpe?g/i.test(target.format);
  return {
    crs: viewport.crs,
    grid,
    opaque,
    blankStatuses: [],
    urlOf({ requested }) {
      const bounds = boundsOfWindow(grid, requested);
      return withQuery(target.address, [
        ...vendorParameters(target.address),
        ["SERVICE", "WMS"],
        ["VERSION", target.version],
        ["REQUEST", "GetMap"],
        ["LAYERS", target.layers.join(",")],
        ["STYLES", target.styles.join(",")],
        [isVersion13 ? "CRS" : "SRS", target.crsCode],
        ["BBOX", (northFirst ? swapAxes(bounds) : bounds).join(",")],
        ["WIDTH", String(requested.width)],
        ["HEIGHT", String(requested.height)],
        ["FORMAT", target.format],
        ["TRANSPARENT", target.transparent && !opaque ? "TRUE" : "FALSE"],
        // Some servers would otherwise draw the error into an image.
        ["EXCEPTIONS", isVersion13 ? "XML" : "application/vnd.ogc.se_xml"],
        ...(options.parameters ?? []),
      ]);
    },
  };
}
