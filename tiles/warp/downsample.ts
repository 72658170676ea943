// Downsamples a tile to half its side, so that it fills one quadrant of its parent.
import { prepareKernel } from "./choose-kernel.js";
import { createWorkspace, type Workspace } from "./kernels.js";
import { isBlending, type Resampling } from "./resampling.js";

let workspace: Workspace | undefined;

/** Every blending method averages here. The result is valid until the next call. */
export function downsampleTile(rgba: Uint8Array, side: number, resampling: Resampling): Uint8Array {
  workspace ??= createWorkspace();
  const { kernels, canvas: from } = workspace;
  const to = from + rgba.length;
  const memory = workspace.reserve(to + rgba.length / 4);
  const downsampled = memory.subarray(to, to + rgba.length / 4);
  memory.set(rgba, from);
  if (isBlending(resampling)) {
    kernels.downsample(from, side, to);
    return downsampled;
  }
  downsampled.fill(0);
  kernels.setWindow(from, 4 * side, 0, 0, side, side);
  const kernel = prepareKernel(workspace, [2, 2], { resampling, alphas: 0, isMosaic: false });
  const last = side - 1;
  kernels.drawPatch(kernel, to, 2 * side, side / 2, side / 2, 1, 1, last, 1, 1, last, last, last);
  return downsampled;
}
