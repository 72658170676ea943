// Sets up the kernel that draws a patch.
import type { Point } from "../../core/geo/extent.js";
import { Alpha, Kernel, type Workspace } from "./kernels.js";
import { type Blending, isBlending, QUANTILES, type Resampling, rankRadius } from "./resampling.js";
import { weightsFor } from "./weights.js";

/** Under this scale, the nearest pixel covers most of a target pixel. */
const NEAREST_DOMINATES = 1.5;
/** What `setRank` takes in place of a quantile. */
const MODE = -1;

export interface Sampling {
  resampling: Resampling;
  /** The kinds of `Alpha` in the window. */
  alphas: number;
  /** Another source may abut this one. */
  isMosaic: boolean;
}

function prepareBlend(workspace: Workspace, method: Blending, scale: Point, sampling: Sampling): number {
  const { kernels, acrossTable, downTable } = workspace;
  const { alphas, isMosaic } = sampling;
  const [x, y] = scale.map((side) => weightsFor(method, side));
  const isOpaque = alphas === Alpha.opaque;
  const memory = workspace.reserve(workspace.canvas);
  memory.set(new Uint8Array((isOpaque ? x.across : x.exact).buffer), acrossTable);
  memory.set(new Uint8Array((isOpaque ? y.down : y.exact).buffer), downTable);
  kernels.setWeights(acrossTable, x.taps, x.radius, downTable, y.taps, y.radius);
  if (isOpaque) return Kernel.opaque;
  const isMask = (alphas & Alpha.translucent) === 0;
  return isMask && (isMosaic || Math.min(...scale) < NEAREST_DOMINATES) ? Kernel.hardEdges : Kernel.softEdges;
}

/** Gives the `Kernel` to pass to `drawPatch`. */
export function prepareKernel(workspace: Workspace, scale: Point, sampling: Sampling): number {
  const { resampling } = sampling;
  if (isBlending(resampling)) return prepareBlend(workspace, resampling, scale, sampling);
  if (resampling === "near") return Kernel.nearest;
  if (resampling === "mode" && Math.max(...scale) < NEAREST_DOMINATES) return Kernel.nearest;
  const [radiusX, radiusY] = scale.map((side) => rankRadius(resampling, side));
  workspace.kernels.setRank(resampling === "mode" ? MODE : QUANTILES[resampling], radiusX, radiusY);
  return Kernel.rank;
}
