// Brings the source pixels of a planned read into the kernels' memory.
import { intersect, partsOf, type RasterSource } from "../raster/source.js";
import { Alpha, type Workspace } from "./kernels.js";
import { pixelsUnder, type SourceRead } from "./source-reads.js";

/** Pixels that are averaged in boxes are read in pieces of this size. Wide pieces suit files in strips. */
const PIECE_PIXELS = 2 ** 20;
const PIECE_ROWS = 256;
/** The kernels load four pixels at a time, and so may read past the last one. */
const SLACK_BYTES = 64;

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
  const { level, box } = cellGrid;
  if (box[0] * box[1] > 1) {
    const memory = workspace.reserve(scratch + 4 * PIECE_PIXELS);
    const rows = Math.ceil(PIECE_ROWS / box[1]);
    const columns = Math.floor(PIECE_PIXELS / (rows * box[1] * box[0]));
    for (const piece of partsOf(cells, columns, rows)) {
      const pixels = pixelsUnder(piece, box, source.levels[level]);
      await source.readRgba(level, pixels, memory.subarray(scratch), 4 * pixels.width);
      const to = address + (piece.top - cells.top) * stride + 4 * (piece.left - cells.left);
      kernels.averageBoxes(scratch, to, stride, pixels.width, pixels.height, ...box);
    }
  } else {
    await source.readRgba(level, cells, workspace.reserve(scratch).subarray(address), stride);
  }

  const [cellsRight, cellsBottom] = [insetX + cells.width, insetY + cells.height];
  kernels.repeatEdges(start, window.width, window.height, insetX, insetY, cellsRight, cellsBottom);
  const right = Math.min(window.width, cellGrid.size[0] - window.left);
  const bottom = Math.min(window.height, cellGrid.size[1] - window.top);
  kernels.setWindow(start, stride, insetX, insetY, right, bottom);
  return source.opaque ? Alpha.opaque : kernels.alphaKinds(start, window.width * window.height);
}
