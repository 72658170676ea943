// The warper: draws sources into an RGBA image in any CRS.
import type { PixelWindow, RasterSource } from "../raster/source.js";
import type { Viewport } from "../raster/viewport.js";
import { prepareKernel } from "./choose-kernel.js";
import { Alpha, BLOCK_SIDE, createWorkspace, type Workspace } from "./kernels.js";
import { loadWindow } from "./load-window.js";
import { splitWindow } from "./mesh.js";
import { defaultResampling, type Resampling } from "./resampling.js";
import { planSourceReads } from "./source-reads.js";
import { meshWindow } from "./transformer.js";

export interface WarpOptions {
  /** Default: "mode" for classes, else "bilinear". */
  resampling?: Resampling;
  /** Receives the pixels, in place of a new array. */
  into?: Uint8Array;
}

const MAX_IDLE_WORKSPACES = 4;
const idleWorkspaces: Workspace[] = [];

/** Leaves the block on the workspace's canvas. */
async function drawBlock(
  workspace: Workspace,
  sources: readonly RasterSource[],
  target: Viewport,
  block: PixelWindow,
  resampling: Resampling,
): Promise<void> {
  const { kernels, canvas, overlay } = workspace;
  const stride = 4 * block.width;
  const clear = (address: number): void => {
    workspace.reserve(workspace.window).fill(0, address, address + stride * block.height);
  };
  clear(canvas);
  let surface = canvas;
  for (const source of sources) {
    const reads = planSourceReads(source, meshWindow(source, target, block), resampling);
    if (reads.length === 0) continue;
    if (surface === overlay) clear(overlay);
    for (const read of reads) {
      const alphas = await loadWindow(workspace, source, read);
      if (alphas === Alpha.transparent) continue;
      for (const { left, top, width, height, corners, scale } of read.patches) {
        const kernel = prepareKernel(workspace, scale, { resampling, alphas, isMosaic: sources.length > 1 });
        const out = surface + (top - block.top) * stride + 4 * (left - block.left);
        const positions = corners.flatMap(([x, y]) => [x - read.window.left, y - read.window.top]);
        kernels.drawPatch(kernel, out, stride, width, height, ...positions);
      }
    }
    if (surface === overlay) kernels.composite(canvas, overlay, block.width * block.height);
    surface = overlay;
  }
}

/**
 * Gives the target as RGBA with straight alpha. Later sources lie on top. A pixel is covered when its
 * centre falls on a source. Calls may overlap in time.
 */
export async function warp(
  sources: readonly RasterSource[],
  target: Viewport,
  options: WarpOptions = {},
): Promise<Uint8Array> {
  const { width, height } = target;
  const { resampling = defaultResampling(sources), into = new Uint8Array(4 * width * height) } = options;
  const whole = { left: 0, top: 0, width, height };
  const workspace = idleWorkspaces.pop() ?? createWorkspace();
  for (const block of splitWindow(whole, Math.ceil(width / BLOCK_SIDE), Math.ceil(height / BLOCK_SIDE))) {
    await drawBlock(workspace, sources, target, block, resampling);
    const memory = workspace.reserve(workspace.window);
    const rowsAtOnce = block.width === width ? block.height : 1;
    for (let row = 0; row < block.height; row += rowsAtOnce) {
      const from = workspace.canvas + 4 * row * block.width;
      const rows = memory.subarray(from, from + 4 * rowsAtOnce * block.width);
      into.set(rows, 4 * ((block.top + row) * width + block.left));
    }
  }
  // After a failure the workspace is dropped, as reads that are still under way may write to it.
  if (idleWorkspaces.length < MAX_IDLE_WORKSPACES) idleWorkspaces.push(workspace);
  return into;
}
