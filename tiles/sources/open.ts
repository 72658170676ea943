import type { RasterSource } from "../raster/source.js";
import type { WmsSpec } from "./captured/source.js";
import { joinMosaic } from "./mosaic.js";
import type { RenderedRaster } from "./render-options/render-options.js";
import { openRenderedRaster } from "./rendered-raster.js";
import type { ResolvedSource, SourceOptions } from "./resolve.js";

export type { SourceOptions };

export interface FilesSpec {
  kind: "files";
  /** Bottom first. The rasters of a group share a pixel grid. */
  groups: RenderedRaster[][];
}

/**
 * Plain data from which any thread or machine opens the same pixels. It changes when an input file does. It is
 * stored as JSON in unfinished runs and queued jobs, and hashed, so its keys and their order must not change.
 */
export type SourceSpec = FilesSpec | WmsSpec;

/** Reads the headers of paths and URLs. Later inputs lie on top of earlier ones. */
export async function resolveSource(inputs: string[], options: SourceOptions = {}): Promise<ResolvedSource> {
  // Threads that only read pixels never load the parsers.
  return (await import("./resolve.js")).resolveFiles(inputs, options);
}

/** The images to draw, bottom first. No file is touched before its pixels are read. */
export async function openSource(spec: SourceSpec): Promise<RasterSource[]> {
  if (spec.kind === "wms") return [(await import("./captured/source.js")).openWmsSource(spec)];
  return spec.groups.map((rasters) =>
    rasters.length === 1 ? openRenderedRaster(rasters[0]) : joinMosaic(rasters.map(openRenderedRaster)),
  );
}
