// The marks of a large point layer from its snapshot in memory: the first matching point in each cell.

import { latitudeAt, longitudeAt, mercatorX, mercatorY } from "../../../core/geo/mercator.js";
import type { Layer } from "../../catalogue/layers/layer.js";
import type { ServerContext } from "../../http/context.js";
import { rowSourceOf } from "../../query/layer-sources.js";
import { createPause, inSlices } from "../../query/rows/slices.js";
import { WORLD_UNITS } from "../../query/rows/space.js";
import { SnapshotSource } from "../../query/snapshot/source.js";
import { pointCount } from "../../query/snapshot/z-order.js";
import type { Term } from "../../query/terms/term.js";
import { MARK_BYTES } from "../../render/job.js";
import type { CellGrid } from "./features-sql.js";

/** PostGIS is quick enough below this. */
const MIN_ROWS = 20_000;
/** A snapshot is in Web Mercator, so it holds points nearer a pole than this in the wrong place. */
const MAX_LATITUDE = 85;

function canUseSnapshot({ geometry, estimatedCount, extent }: Layer): boolean {
  const isInMercator = extent !== undefined && Math.max(-extent[1], extent[3]) <= MAX_LATITUDE;
  return geometry.kind === "point" && estimatedCount >= MIN_ROWS && isInMercator;
}

/** Returns undefined where the layer has no snapshot, or none yet. */
export async function marksFromSnapshot(
  context: ServerContext,
  layer: Layer,
  terms: readonly Term[],
  { bounds, columns, rows }: CellGrid,
  signal: AbortSignal,
): Promise<Uint8Array | undefined> {
  const source = canUseSnapshot(layer) && (await rowSourceOf(context, layer));
  if (!(source instanceof SnapshotSource)) return undefined;
  const matches = await source.rows(terms, signal);
  const { xs, ys } = source.snapshot;

  const [left, right] = [bounds[0], bounds[2]].map((lon) => mercatorX(lon) * WORLD_UNITS);
  const [top, bottom] = [bounds[3], bounds[1]].map((lat) => mercatorY(lat) * WORLD_UNITS);
  const stride = Math.ceil(columns) + 1;
  const taken = new Uint8Array(stride * (Math.ceil(rows) + 1));
  const marks = new DataView(new ArrayBuffer(taken.length * MARK_BYTES));
  let length = 0;
  await inSlices(pointCount(source.snapshot), createPause(signal), (start, end) => {
    for (let row = start; row < end; row++) {
      const x = xs[row] < left ? xs[row] + WORLD_UNITS : xs[row];
      const y = ys[row];
      if (x >= right || y < top || y >= bottom || (matches[row >>> 5] & (1 << row)) === 0) continue;
      const column = Math.floor(((x - left) / (right - left)) * columns);
      const cell = Math.floor(((y - top) / (bottom - top)) * rows) * stride + column;
      if (taken[cell] === 1) continue;
      taken[cell] = 1;
      marks.setFloat64(length, longitudeAt(xs[row] / WORLD_UNITS));
      marks.setFloat64(length + 8, latitudeAt(y / WORLD_UNITS));
      marks.setUint8(length + 16, 1);
      length += MARK_BYTES;
    }
  });
  return new Uint8Array(marks.buffer, 0, length);
}
