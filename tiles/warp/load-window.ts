// Brings the source pixels of a planned read into the kernels' memory.
import { intersect, type PixelWindow, type RasterSource } from "../raster/source.js";
import { Alpha, type Workspace } from "./kernels.js";
import type { CellGrid, SourceRead } from "./source-reads.js";

/** Pixels that are averaged in boxes are read in pieces of this size. Wide pieces suit files in strips. */
const PIECE_PIXELS = 2 ** 20;
const PIECE_ROWS = 256;
/** The kernels load four pixels at a time, and so may read past the last one. */
const SLACK_BYTES = 64;

interface Destination {
  address: number;
  stride: number;
  /** Free memory starts here. */
  scratch: number;
}

async function readAveraged(
  workspace: Workspace,
  source: RasterSource,
  { level, box: [boxWidth, boxHeight] }: CellGrid,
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
      workspace.kernels.averageBoxes(scratch, to, stride, width, height, boxWidth, boxHeight);
    }
  }
}

/** Makes the read the kernels' current window. Gives the kinds of `Alpha` in it. */
export async function loadWindow(
  workspace: Workspace,
  source: RasterSource,
  read: SourceRead,
): Promise<number> {
  const { kernels, window: start } = workspace;
  const { cellGrid, window } = read;
  const [width, height] = cellGrid.size.map(Math.ceil);
  const cells = intersect(window, { left: 0, top: 0, width, height });
  const [insetX, insetY] = [cells.left - window.left, cells.top - window.top];

  const stride = 4 * window.width;
  const address = start + insetY * stride + 4 * insetX;
  const scratch = start + window.height * stride + SLACK_BYTES;
  if (cellGrid.box[0] * cellGrid.box[1] > 1) {
    await readAveraged(workspace, source, cellGrid, cells, { address, stride, scratch });
  } else {
    await source.readRgba(cellGrid.level, cells, workspace.reserve(scratch).subarray(address), stride);
  }

  kernels.repeatEdges(
    start,
    window.width,
    window.height,
    insetX,
    insetY,
    insetX + cells.width,
    insetY + cells.height,
  );
  const right = Math.min(window.width, cellGrid.size[0] - window.left);
  const bottom = Math.min(window.height, cellGrid.size[1] - window.top);
  kernels.setWindow(start, stride, insetX, insetY, right, bottom);
  return source.opaque ? Alpha.opaque : kernels.alphaKinds(start, window.width * window.height);
}
