// Brings the source pixels of a reading into the kernels' memory.
import type { PixelWindow, RasterSource } from "../raster/source.js";
import { Alpha, type Workspace } from "./kernels.js";
import type { Lattice, SourceRead } from "./source-reads.js";

/** Pixels that are averaged in boxes are read in pieces of this size. Wide pieces suit files in strips. */
const PIECE_PIXELS = 2 ** 20;
const PIECE_ROWS = 256;
/** The kernels load four pixels at a time, and so may look past the last one. */
const SLACK_BYTES = 64;

interface Destination {
  address: number;
  stride: number;
  /** Free memory starts here. */
  scratch: number;
}

async function readShrunk(
  workspace: Workspace,
  source: RasterSource,
  { level, box: [boxWidth, boxHeight] }: Lattice,
  cells: PixelWindow,
  { address, stride, scratch }: Destination,
): Promise<void> {
  const memory = workspace.reserve(scratch + 4 * PIECE_PIXELS);
  const image = source.levels[level];
  const rowsAtOnce = Math.ceil(PIECE_ROWS / boxHeight);
  const columnsAtOnce = Math.floor(PIECE_PIXELS / (rowsAtOnce * boxHeight * boxWidth));
  for (let row = 0; row < cells.height; row += rowsAtOnce) {
    for (let column = 0; column < cells.width; column += columnsAtOnce) {
      const left = (cells.left + column) * boxWidth;
      const top = (cells.top + row) * boxHeight;
      const width = Math.min(Math.min(columnsAtOnce, cells.width - column) * boxWidth, image.width - left);
      const height = Math.min(Math.min(rowsAtOnce, cells.height - row) * boxHeight, image.height - top);
      await source.readRgba(level, { left, top, width, height }, memory.subarray(scratch), 4 * width);
      const to = address + row * stride + 4 * column;
      workspace.kernels.shrink(scratch, width, height, boxWidth, boxHeight, to, stride);
    }
  }
}

/** Makes the reading the kernels' current window. Gives the kinds of `Alpha` in it. */
export async function loadWindow(
  workspace: Workspace,
  source: RasterSource,
  reading: SourceRead,
): Promise<number> {
  const { kernels, window: start } = workspace;
  const { lattice, window } = reading;
  const [left, top] = [Math.max(0, window.left), Math.max(0, window.top)];
  const width = Math.min(Math.ceil(lattice.size[0]), window.left + window.width) - left;
  const height = Math.min(Math.ceil(lattice.size[1]), window.top + window.height) - top;
  const [insetX, insetY] = [left - window.left, top - window.top];

  const stride = 4 * window.width;
  const address = start + insetY * stride + 4 * insetX;
  const scratch = start + window.height * stride + SLACK_BYTES;
  const cells = { left, top, width, height };
  if (lattice.box[0] * lattice.box[1] > 1) {
    await readShrunk(workspace, source, lattice, cells, { address, stride, scratch });
  } else {
    await source.readRgba(lattice.level, cells, workspace.reserve(scratch).subarray(address), stride);
  }

  kernels.repeatEdges(start, window.width, window.height, insetX, insetY, insetX + width, insetY + height);
  const right = Math.min(window.width, lattice.size[0] - window.left);
  const bottom = Math.min(window.height, lattice.size[1] - window.top);
  kernels.setWindow(start, stride, insetX, insetY, right, bottom);
  return source.opaque ? Alpha.opaque : kernels.alphaKinds(start, window.width * window.height);
}
