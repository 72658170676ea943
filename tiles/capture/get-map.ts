// Plans the GetMap requests for a frame.
import type { Crs } from "../../core/crs/index.js";
import { type BlockGrid, boundsOfWindow } from "../sources/captured/blocks.js";
import { followsAxisOrder, swapAxes } from "./capabilities.js";
import { type CapturePlan, type Frame, geoTransformOf } from "./service.js";
import { vendorParameters, withQuery } from "./service-url.js";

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
  /** The most pixels a side in one request. */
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

function divide(frame: Frame, target: GetMapTarget, options: MapOptions): BlockGrid {
  const { width, height } = frame;
  const [mostWide, mostHigh] = [target.maxWidth, target.maxHeight].map((stated) =>
    Math.min(stated ?? Infinity, options.requestSize ?? DEFAULT_REQUEST_SIZE),
  );
  const shorter = Math.min(mostWide, mostHigh);
  const gutter = Math.floor(Math.min(options.gutter ?? Math.min(DEFAULT_GUTTER, shorter / 8), shorter / 3));
  return {
    geoTransform: geoTransformOf(frame),
    width,
    height,
    blockWidth: width <= mostWide ? width : mostWide - 2 * gutter,
    blockHeight: height <= mostHigh ? height : mostHigh - 2 * gutter,
    gutter,
  };
}

function isNorthFirst(target: GetMapTarget, crs: Crs): boolean {
  return target.northFirst ?? (followsAxisOrder(target.version) && crs.northFirst);
}

/** The frame's CRS is the one that `target.crsCode` names. */
export function planGetMap(frame: Frame, target: GetMapTarget, options: MapOptions): CapturePlan {
  const grid = divide(frame, target, options);
  const opaque = /^image\/jpe?g/i.test(target.format);
  return {
    crs: frame.crs,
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
        [followsAxisOrder(target.version) ? "CRS" : "SRS", target.crsCode],
        ["BBOX", (isNorthFirst(target, frame.crs) ? swapAxes(bounds) : bounds).join(",")],
        ["WIDTH", String(requested.width)],
        ["HEIGHT", String(requested.height)],
        ["FORMAT", target.format],
        ["TRANSPARENT", target.transparent && !opaque ? "TRUE" : "FALSE"],
        // Some servers would otherwise draw the error into an image.
        ["EXCEPTIONS", followsAxisOrder(target.version) ? "XML" : "application/vnd.ogc.se_xml"],
        ...(options.parameters ?? []),
      ]);
    },
  };
}
