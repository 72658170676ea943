// Settles, once and on the main thread, everything that the pixels of a source depend on.
import { datumWarning } from "../../core/crs/index.js";
import {
  describeRaster,
  placeAnywhere,
  placeRaster,
  type RasterOptions,
  withLocalShifts,
} from "../formats/describe.js";
import type { Raster } from "../raster/raster.js";
import { groupRasters } from "./mosaic-plan.js";
import type { FilesSpec } from "./open.js";
import { chooseRenderOptions, type RenderFlags } from "./render-options/choose.js";

/** Headers that are read at once, which hides the wait for a server. */
const HEADERS_AT_ONCE = 6;

export interface SourceOptions extends RasterOptions, RenderFlags {
  /** Accepts an image with no CRS or no placement. Its CRS is then NO_CRS. */
  allowUnreferenced?: boolean;
}

export interface ResolvedSource {
  spec: FilesSpec;
  /** Sentences for the user: the stretch that was chosen, and warnings. */
  notes: string[];
}

export async function resolveFiles(inputs: string[], options: SourceOptions): Promise<ResolvedSource> {
  const described: Raster[] = [];
  for (let done = 0; done < inputs.length; done += HEADERS_AT_ONCE) {
    const batch = inputs.slice(done, done + HEADERS_AT_ONCE);
    described.push(...(await Promise.all(batch.map((input) => describeRaster(input, options)))));
  }
  const rasters = withLocalShifts(described.map(options.allowUnreferenced ? placeAnywhere : placeRaster));
  const { rendered, notes } = await chooseRenderOptions(rasters, options);
  const warnings = [...new Set(rasters.flatMap((raster) => datumWarning(raster.crs) ?? []))];
  return { spec: { kind: "files", groups: groupRasters(rendered) }, notes: [...warnings, ...notes] };
}
