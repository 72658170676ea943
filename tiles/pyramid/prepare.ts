import { openSource, type SourceSpec } from "../sources/open.js";
import { type Estimate, estimatePyramid, requireDiskSpace } from "./estimate.js";
import { type PyramidOptions, type PyramidPlan, planPyramid } from "./plan.js";

/** Plans a run, and refuses a new one that the disk cannot hold. A dry run is estimated instead. */
export async function preparePyramid(
  spec: SourceSpec,
  output: string,
  options: PyramidOptions,
  { resume, dryRun }: { resume?: boolean; dryRun?: boolean },
): Promise<{ plan: PyramidPlan; estimate?: Estimate }> {
  const sources = await openSource(spec);
  try {
    const plan = planPyramid(spec, sources, output, options);
    if (dryRun) return { plan, estimate: await estimatePyramid(sources, plan) };
    if (!resume) await requireDiskSpace(sources, plan, output);
    return { plan };
  } finally {
    await Promise.all(sources.map((source) => source.close()));
  }
}
