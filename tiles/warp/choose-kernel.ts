// Sets up the kernel that draws a patch.
import type { Point } from "../../core/crs/index.js";
import { Alpha, Kernel, type Workspace } from "./kernels.js";
import { type Blending, isBlending, type Ranking, type Resampling } from "./resampling.js";
import { weightsFor } from "./weights.js";

const QUANTILES: Record<Ranking, number> = { mode: -1, min: 0, q1: 0.25, med: 0.5, q3: 0.75, max: 1 };
/** Under this scale, the nearest pixel covers most of a target pixel. */
const NEAREST_DOMINATES = 1.5;
/** A pixel that is merely grazed does not count as covered. */
const GRAZE = 0.01;

export interface Sampling {
  resampling: Resampling;
  /** The kinds of `Alpha` in the window. */
  alphas: number;
  /** Another source may abut this one. */
  isSheet: boolean;
}

function prepareBlend(
  workspace: Workspace,
  method: Blending,
  scale: Point,
  { alphas, isSheet }: Sampling,
): number {
  const { kernels, acrossTable, downTable } = workspace;
  const [x, y] = scale.map((side) => weightsFor(method, side));
  const isOpaque = alphas === Alpha.opaque;
  const memory = workspace.reserve(workspace.canvas);
  memory.set(new Uint8Array((isOpaque ? x.across : x.exact).buffer), acrossTable);
  memory.set(new Uint8Array((isOpaque ? y.down : y.exact).buffer), downTable);
  kernels.setWeights(acrossTable, x.taps, x.radius, downTable, y.taps, y.radius);
  if (isOpaque) return Kernel.opaque;
  const isMask = (alphas & Alpha.translucent) === 0;
  return isMask && (isSheet || Math.min(...scale) < NEAREST_DOMINATES) ? Kernel.hardEdges : Kernel.softEdges;
}

/** Gives the `Kernel` to pass to `drawPatch`. */
export function prepareKernel(workspace: Workspace, scale: Point, sampling: Sampling): number {
  const { resampling } = sampling;
  if (isBlending(resampling)) return prepareBlend(workspace, resampling, scale, sampling);
  if (resampling === "near") return Kernel.nearest;
  if (resampling === "mode" && Math.max(...scale) < NEAREST_DOMINATES) return Kernel.nearest;
  // The mode counts the pixels whose centres are covered. The others count every pixel that is touched.
  const [reachX, reachY] = scale.map((side) => Math.max(0, side / 2 - (resampling === "mode" ? 0.5 : GRAZE)));
  workspace.kernels.setRank(QUANTILES[resampling], reachX, reachY);
  return Kernel.rank;
}
