import { parseCrs } from "../../core/crs/index.js";
import { resolveSource } from "../sources/open.js";
import { type RunControls, runLocally } from "./local.js";
import { checkOptions, type PyramidOptions } from "./plan.js";
import { preparePyramid } from "./prepare.js";
import { withRun } from "./start.js";
import { withThreads } from "./threads.js";

export interface TileOptions extends PyramidOptions, RunControls {
  /** The CRS of the input, where it has none or a wrong one: an EPSG code, a PROJ string or WKT. */
  sourceCrs?: string;
  /** Goes on with an unfinished run, or adds the tiles that a folder lacks. */
  resume?: boolean;
  /** Default: one for each core. */
  threads?: number;
}

export interface TileSummary {
  minZoom: number;
  maxZoom: number;
  /** Written by this call. */
  tiles: number;
  bytes: number;
  /** Sentences for the user, such as the stretch that was chosen or a doubt about the datum. */
  notes: string[];
}

/** Tiles a raster, or several as one mosaic, into a folder, a .pmtiles file or an .mbtiles file. */
export async function tileRaster(
  input: string | string[],
  output: string,
  options: TileOptions = {},
): Promise<TileSummary> {
  checkOptions(output, options);
  const { sourceCrs, profile, resume = false } = options;
  const crs = sourceCrs === undefined ? undefined : parseCrs(sourceCrs);
  return withThreads(options.threads || undefined, async (threads) => {
    const allowUnreferenced = profile === "raster";
    const { spec, notes } = await resolveSource([input].flat(), { crs, allowUnreferenced });
    const { plan } = await preparePyramid(spec, output, options, { resume });
    const tally = await withRun(output, plan, resume ? "resume" : "replace", (run) =>
      runLocally(run, threads, options),
    );
    const { minZoom, maxZoom } = plan.info;
    return { minZoom, maxZoom, tiles: tally?.tiles ?? 0, bytes: tally?.bytes ?? 0, notes };
  });
}
