// The steps of reading a service that `info`, `capture` and `tile` share, with their terminal output.
import { rm } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { type Crs, datumWarning, describeCrs, isSameCrs } from "../../core/crs/index.js";
import { InputError } from "../../core/errors.js";
import { counted, formatCount } from "../../core/text/counts.js";
import { frameForTiling } from "../../tiles/capture/area.js";
import { download, incompleteDownloadError } from "../../tiles/capture/download.js";
import { loadServiceDocument, openService } from "../../tiles/capture/open.js";
import { reportService, type ServiceReport } from "../../tiles/capture/report.js";
import { crsAround, type Frame, overlap, type Service } from "../../tiles/capture/service.js";
import { countBlocks } from "../../tiles/sources/captured/blocks.js";
import type { WmsSpec } from "../../tiles/sources/captured/source.js";
import { startProgress } from "./progress.js";
import { toArea, toServiceOptions, type WmsFlags } from "./wms-options.js";

export { isService } from "../../tiles/capture/open.js";

const MAX_REQUESTS = 1_000_000;

export interface FetchOptions {
  /** What is being made. The images wait in a hidden folder beside it. */
  output: string;
  resume?: boolean;
  /** Plans, and fetches no image. */
  dryRun?: boolean;
  quiet?: boolean;
}

export interface Fetched {
  spec: WmsSpec;
  /** Lists the requests that failed, if any did. */
  failure?: InputError;
  /** Throws `failure`, or else removes the fetched images. Call it once the output is written. */
  finish(): Promise<void>;
}

function warn(message: string): void {
  console.error(`warning: ${message}`);
}

export async function describeService(input: string, flags: WmsFlags): Promise<ServiceReport> {
  const document = await loadServiceDocument(input, toServiceOptions(flags));
  if (document.kind === "gdal") document.description.warnings.forEach(warn);
  return reportService(document);
}

export function connect(input: string, flags: WmsFlags): Promise<Service> {
  return openService(input, toServiceOptions(flags), warn);
}

export async function fetchFrame(service: Service, frame: Frame, options: FetchOptions): Promise<Fetched> {
  const plan = service.plan(frame);
  const { crs, grid, opaque } = plan;
  const requests = countBlocks(grid);
  const size = `${formatCount(frame.width)} x ${formatCount(frame.height)} pixels`;
  if (!(requests <= MAX_REQUESTS)) {
    throw new InputError(
      `${size} would take ${formatCount(requests)} requests, and the limit is ${formatCount(MAX_REQUESTS)}. ` +
        "Give a smaller --bbox, or less detail with --size or --resolution (-z for tiles).",
    );
  }
  const extent = service.extentIn(frame.crs);
  if (extent && !overlap(extent, frame.bounds)) {
    warn(`the area lies outside the layers, which cover ${extent.join(",")} in ${describeCrs(frame.crs)}.`);
  }
  if (crs.datum?.name !== frame.crs.datum?.name) {
    for (const end of [crs, crsAround(frame)]) {
      const warning = datumWarning(end);
      if (warning) warn(warning);
    }
  }
  if (!options.quiet) {
    const via = isSameCrs(crs, frame.crs) ? "" : `, reprojected here from ${describeCrs(crs)}`;
    const count = counted(requests, "request");
    console.error(`${size} in ${describeCrs(frame.crs)}${via}: ${count} to ${service.name}`);
  }

  const output = resolve(options.output);
  const folder = join(dirname(output), `.${basename(output)}.download`);
  const spec: WmsSpec = { kind: "wms", name: service.name, folder, crs, grid, opaque };
  if (options.dryRun) return { spec, finish: async () => {} };

  const progress = options.quiet ? undefined : startProgress("requests");
  const fetching = download(service.client, plan, {
    folder,
    resume: options.resume,
    onProgress: progress?.update,
  });
  const result = await fetching.finally(progress?.finish);
  const failure = result.missing > 0 ? incompleteDownloadError(result, plan) : undefined;
  const discard = (): Promise<void> => rm(folder, { recursive: true, force: true });
  if (result.missing === result.total) {
    await discard();
    throw failure;
  }
  return { spec, failure, finish: () => (failure ? Promise.reject(failure) : discard()) };
}

export interface TilingOptions extends FetchOptions {
  /** Of the tile grid. Absent for the raster profile. */
  crs?: Crs;
  /** Of the deepest zoom, where the user gave one. */
  resolution?: number;
}

export async function fetchForTiling(
  input: string,
  flags: WmsFlags,
  options: TilingOptions,
): Promise<Fetched> {
  const service = await connect(input, flags);
  return fetchFrame(
    service,
    frameForTiling(service, toArea(flags), options.crs, options.resolution),
    options,
  );
}
