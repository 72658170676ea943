import type { RasterSource } from "../raster/source.js";
import { openSource, type SourceSpec } from "../sources/open.js";
import { type Estimate, estimatePyramid, requireRoom } from "./estimate.js";
import { type PyramidOptions, type PyramidPlan, planPyramid } from "./plan.js";

async function withSources<Result>(
  spec: SourceSpec,
  work: (sources: RasterSource[]) => Promise<Result>,
): Promise<Result> {
  const sources = await openSource(spec);
  try {
    return await work(sources);
  } finally {
    await Promise.all(sources.map((source) => source.close()));
  }
}

/** Plans a run, and refuses a new one that the disk cannot hold. */
export function preparePyramid(
  spec: SourceSpec,
  output: string,
  options: PyramidOptions,
  isResumed = false,
): Promise<PyramidPlan> {
  return withSources(spec, async (sources) => {
    const plan = planPyramid(spec, sources, output, options);
    if (!isResumed) await requireRoom(sources, plan, output);
    return plan;
  });
}

/** What a run would write. */
export function rehearsePyramid(
  spec: SourceSpec,
  output: string,
  options: PyramidOptions,
): Promise<{ plan: PyramidPlan; estimate: Estimate }> {
  return withSources(spec, async (sources) => {
    const plan = planPyramid(spec, sources, output, options);
    return { plan, estimate: await estimatePyramid(sources, plan) };
  });
}
