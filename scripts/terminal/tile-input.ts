// Decides what `tile` reads and where it writes.
import { existsSync } from "node:fs";
import { join, parse } from "node:path";
import { UsageError } from "../../core/errors.js";
import { resolutionAt } from "../../tiles/grid/grid.js";
import { type PyramidOptions, worldGrid } from "../../tiles/pyramid/plan.js";
import { resolveSource, type SourceSpec } from "../../tiles/sources/open.js";
import { toSourceOptions } from "./source-options.js";
import type { TileFlags } from "./tile-options.js";
import { toArea } from "./wms-options.js";

export interface Input {
  spec: SourceSpec;
  /** Set when a server failed to deliver part of the image. */
  failure?: Error;
  /** To be called once the output is written. */
  finish?(): Promise<void>;
}

/** Narrower than the list of raster formats, since `out.webp` and `out.cog` are accepted as output folders. */
const IMAGE_NAME = /\.(tiff?|png|jpe?g)$/i;

function defaultName(input: string, layers: string[] | undefined): string {
  const url = /^https?:/i.test(input) && URL.canParse(input) ? new URL(input) : undefined;
  if (!url) return parse(input).name.replace(/^\.+/, "") || "tiles";
  const name = IMAGE_NAME.test(url.pathname) ? parse(url.pathname).name : (layers?.join("-") ?? url.hostname);
  return name.replace(/(%[0-9a-f]{2}|[^\p{L}\p{N}_.-])+/giu, "-").replace(/^[.-]+/, "") || "tiles";
}

export function splitArguments(paths: string[], flags: TileFlags): { inputs: string[]; output: string } {
  if (flags.output !== undefined) return { inputs: paths, output: flags.output };
  if (paths.length > 2 || IMAGE_NAME.test(paths[1] ?? "")) {
    throw new UsageError("For several inputs, name the output with -o: mapsift tile a.tif b.tif -o mosaic");
  }
  return {
    inputs: [paths[0]],
    output: paths[1] ?? join(flags.data, "tiles", defaultName(paths[0], flags.layers)),
  };
}

/** The WMS client is slow to load, so it is not asked about a file that is plainly an image. */
export async function isServiceInput(inputs: string[], flags: TileFlags): Promise<boolean> {
  if (inputs.length > 1 || (IMAGE_NAME.test(inputs[0]) && existsSync(inputs[0]))) return false;
  return (await import("./wms.js")).namesService(inputs[0], flags);
}

export async function fetchService(
  input: string,
  output: string,
  flags: TileFlags,
  options: PyramidOptions,
): Promise<Input> {
  const { connect, fetchWithProgress } = await import("./wms.js");
  const { viewportForTiling } = await import("../../tiles/capture/area.js");
  const grid = worldGrid(options);
  const resolution = grid && options.maxZoom !== undefined ? resolutionAt(grid, options.maxZoom) : undefined;
  const service = await connect(input, flags);
  const viewport = viewportForTiling(service, toArea(flags), grid?.crs, resolution);
  return fetchWithProgress(service, viewport, output, { ...flags, resume: flags.resume || flags.queue });
}

export async function resolveFiles(inputs: string[], flags: TileFlags): Promise<Input> {
  const allowUnreferenced = flags.profile === "raster";
  const { spec, notes } = await resolveSource(inputs, { ...toSourceOptions(flags), allowUnreferenced });
  if (!flags.quiet) for (const note of notes) console.error(note);
  return { spec };
}
