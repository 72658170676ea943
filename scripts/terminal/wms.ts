// The steps of reading a service that `info`, `capture` and `tile` share, with their terminal output.

import { type Fetched, fetchViewport } from "../../tiles/capture/fetch-viewport.js";
import { isService, openService } from "../../tiles/capture/open.js";
import type { Service } from "../../tiles/capture/service.js";
import { isRaster } from "../../tiles/formats/describe.js";
import type { Viewport } from "../../tiles/raster/viewport.js";
import { warn, withProgress } from "./progress.js";
import { toServiceOptions, type WmsFlags } from "./wms-options.js";

export async function namesService(input: string, { layers }: WmsFlags): Promise<boolean> {
  // The URL of a COG need not end in .tif.
  return (await isService(input)) && (layers !== undefined || !(await isRaster(input)));
}

export function connect(input: string, flags: WmsFlags): Promise<Service> {
  return openService(input, toServiceOptions(flags), warn);
}

export function fetchWithProgress(
  service: Service,
  viewport: Viewport,
  output: string,
  { resume, dryRun, quiet }: { resume?: boolean; dryRun?: boolean; quiet?: boolean },
): Promise<Fetched> {
  const onPlan = quiet ? undefined : console.error;
  return withProgress("requests", quiet, (onProgress) =>
    fetchViewport(service, viewport, output, { resume, dryRun, onPlan, onProgress, onWarning: warn }),
  );
}
