// Downloads the images that cover a viewport, into a hidden folder beside the output.

import { rm } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { datumWarningsBetween, describeCrs, isSameCrs } from "../../core/crs/index.js";
import { InputError } from "../../core/errors.js";
import { intersectBounds } from "../../core/geo/extent.js";
import { counted, formatCount } from "../../core/text/counts.js";
import { crsAround, type Viewport } from "../raster/viewport.js";
import { countBlocks } from "../sources/captured/blocks.js";
import type { WmsSpec } from "../sources/captured/source.js";
import { download, incompleteDownloadError } from "./download.js";
import type { Service } from "./service.js";

const MAX_REQUESTS = 1_000_000;

export interface FetchOptions {
  resume?: boolean;
  /** Plans the requests, and makes none. */
  dryRun?: boolean;
  /** Receives one sentence on the size of the download, before it starts. */
  onPlan?(summary: string): void;
  onProgress?(done: number, total: number): void;
  onWarning(message: string): void;
}

export interface Fetched {
  spec: WmsSpec;
  /** Lists the requests that failed, if any did. */
  failure?: InputError;
  /** Throws `failure`, or else removes the fetched images. Call it once the output is written. */
  finish(): Promise<void>;
}

export async function fetchViewport(
  service: Service,
  viewport: Viewport,
  output: string,
  options: FetchOptions,
): Promise<Fetched> {
  const { resume, dryRun, onPlan, onProgress, onWarning } = options;
  const plan = service.plan(viewport);
  const { crs, grid, opaque } = plan;
  const requests = countBlocks(grid);
  const size = `${formatCount(viewport.width)} x ${formatCount(viewport.height)} pixels`;
  if (!(requests <= MAX_REQUESTS)) {
    throw new InputError(
      `${size} would take ${formatCount(requests)} requests, and the limit is ${formatCount(MAX_REQUESTS)}. ` +
        "Give a smaller --bbox, or less detail with --size or --resolution (-z for tiles).",
    );
  }
  const extent = service.extentIn(viewport.crs);
  if (extent && !intersectBounds(extent, viewport.bounds)) {
    onWarning(
      `the area lies outside the layers, which cover ${extent.join(",")} in ${describeCrs(viewport.crs)}.`,
    );
  }
  for (const warning of datumWarningsBetween(crs, crsAround(viewport))) onWarning(warning);
  const via = isSameCrs(crs, viewport.crs) ? "" : `, reprojected here from ${describeCrs(crs)}`;
  onPlan?.(
    `${size} in ${describeCrs(viewport.crs)}${via}: ${counted(requests, "request")} to ${service.name}`,
  );

  const path = resolve(output);
  const folder = join(dirname(path), `.${basename(path)}.download`);
  const spec: WmsSpec = { kind: "wms", name: service.name, folder, crs, grid, opaque };
  if (dryRun) return { spec, finish: async () => {} };

  const result = await download(service.client, plan, { folder, resume, onProgress });
  const failure = result.missing > 0 ? incompleteDownloadError(result, plan) : undefined;
  const discard = (): Promise<void> => rm(folder, { recursive: true, force: true });
  if (result.missing === result.total) {
    await discard();
    throw failure;
  }
  return { spec, failure, finish: () => (failure ? Promise.reject(failure) : discard()) };
}
