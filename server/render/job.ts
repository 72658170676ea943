// What the server asks of a renderer. All of it is plain data, as it passes between processes.

import type { LonLatBounds } from "../../core/geo/extent.js";
import type { GeometryKind } from "../../core/geo/geometry-kind.js";
import type { ImageFormat } from "../../tiles/codecs/encode/formats.js";
import type { WarpTarget } from "../../tiles/warp/projection.js";
import type { Rgb } from "./canvas.js";

export const MARK_BYTES = 17;

export type View = WarpTarget;

export interface TileDrawing {
  kind: "tiles";
  path: string;
  version: string;
  /** How long a decoded tile stands for its file. */
  trustedMs: number;
  /** Default: blended. */
  resampling?: "near";
}

/** Sizes are in pixels. */
export interface Style {
  color: Rgb;
  pointRadius: number;
  /** 1 on a screen, and more in print. */
  scale: number;
}

export interface FeatureDrawing {
  kind: "features";
  style: Style;
  /** Everything in view lies in these. */
  boxes: LonLatBounds[];
  /** The width of a cell in pixels. What is smaller is drawn as one mark for the cell. */
  cellPixels: number;
  /** For each mark: longitude and latitude as big-endian doubles, and 1 for points or 0 for small shapes. */
  marks: Uint8Array;
  /** Single lines and polygons in degrees, as little-endian WKB, one after another. */
  shapes: Uint8Array;
}

export interface Output {
  /** "rgba" is the bare pixels. */
  format: ImageFormat | "rgba";
  /** Absent for a transparent picture. */
  background?: Rgb;
}

export interface MapJob extends Output {
  kind: "map";
  view: View;
  /** Bottom first. */
  drawings: (TileDrawing | FeatureDrawing)[];
}

export interface LegendJob extends Output {
  kind: "legend";
  width: number;
  height: number;
  title: string;
  symbol: { geometry: GeometryKind; style: Style } | { tiles: TileDrawing; view: View };
}

export type RenderJob = MapJob | LegendJob;

export type RenderReply = { bytes: Uint8Array } | { failure: string; setHasChanged: boolean };
