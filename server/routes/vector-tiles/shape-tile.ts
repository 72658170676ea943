// A tile of lines, polygons or mixed geometries, drawn as finely as the size limit allows.

import { boxOf } from "../../../core/geo/paths.js";
import type { LayerQuerying } from "../../query/postgis/counts.js";
import type { TileQuery } from "../../query/rows/row-source.js";
import { createPause, inSlices, type Pause, takeTurn } from "../../query/rows/slices.js";
import { type TileAddress, UNITS_PER_PIXEL } from "../../query/rows/space.js";
import { encodeTile, MAX_TILE_BYTES, type TileFeature, type TileValue } from "./encode.js";
import { type Detail, drawPart } from "./shapes.js";
import { readShapes, type ShapeColumns, THINNED_GRAIN_PIXELS } from "./sql-shapes.js";
import { type Part, TwkbReader } from "./twkb.js";
import { tileValue } from "./values.js";

const GRAINS_IN_PIXELS = [0, 2, 4, 8, 16];
const MAX_NUMBERS_PER_SHAPE = 100_000;
const SHAPES_PER_SLICE = 200;

interface Shape {
  id?: string;
  parts: Part[];
  values: TileValue[];
  size: number;
}

function sizeOf(parts: readonly Part[]): number {
  let size = 0;
  for (const part of parts) {
    const box = boxOf(part.paths[0]);
    size = Math.max(size, box[2] - box[0], box[3] - box[1]);
  }
  return size;
}

/** Small shapes are drawn over large ones, and the bytes do not depend on the order that rows came in. */
function largestFirst(a: Shape, b: Shape): number {
  if (a.size !== b.size) return b.size - a.size;
  return (a.id ?? JSON.stringify(a)) < (b.id ?? JSON.stringify(b)) ? -1 : 1;
}

async function toShapes(
  columns: ShapeColumns,
  tile: TileAddress,
  { fields }: TileQuery,
  pause: Pause,
): Promise<Shape[]> {
  const reader = new TwkbReader(columns.twkb, tile);
  const shapes: Shape[] = [];
  function readSlice(start: number, end: number): void {
    for (let index = start; index < end; index++) {
      const parts = reader.next();
      const values = fields.map((field, column) => tileValue(field, columns.readings[column][index]));
      shapes.push({ id: columns.ids[index] ?? undefined, parts, values, size: sizeOf(parts) });
    }
  }
  await inSlices(columns.ids.length, pause, readSlice, SHAPES_PER_SLICE);
  return shapes.sort(largestFirst);
}

/** A feature has one kind of geometry, so a collection gives one for each kind that it holds. */
function drawShape({ id, parts, values }: Shape, names: readonly string[], detail: Detail): TileFeature[] {
  const features: (TileFeature & { paths: number[][] })[] = [];
  for (const part of parts) {
    const paths = drawPart(part, detail);
    if (paths.length === 0) continue;
    const feature = features.find(({ kind }) => kind === part.kind);
    if (!feature) features.push({ id, kind: part.kind, paths, names, values });
    else if (part.kind === "point") feature.paths[0].push(...paths[0]);
    else for (const path of paths) feature.paths.push(path);
  }
  return features;
}

async function drawShapes(
  shapes: readonly Shape[],
  names: readonly string[],
  grainPixels: number,
  pause: Pause,
): Promise<TileFeature[]> {
  const detail = { grain: grainPixels * UNITS_PER_PIXEL, taken: new Set<number>() };
  const features: TileFeature[] = [];
  function drawSlice(start: number, end: number): void {
    for (let index = start; index < end; index++) features.push(...drawShape(shapes[index], names, detail));
  }
  await inSlices(shapes.length, pause, drawSlice, SHAPES_PER_SLICE);
  return features;
}

/** Keeps one shape from filling a tile by itself: its last paths go, or else points all along its first. */
function withinShare(feature: TileFeature): TileFeature {
  const [first] = feature.paths;
  const step = Math.ceil(first.length / MAX_NUMBERS_PER_SHAPE);
  if (step > 1) return { ...feature, paths: [first.filter((_, at) => (at >> 1) % step === 0)] };
  let numbers = 0;
  const paths = feature.paths.filter((path) => {
    numbers += path.length;
    return numbers <= MAX_NUMBERS_PER_SHAPE;
  });
  return { ...feature, paths };
}

export async function shapeTile(
  querying: LayerQuerying,
  tile: TileAddress,
  query: TileQuery,
): Promise<Uint8Array> {
  const columns = await readShapes(querying, tile, query);
  await takeTurn(querying.signal);
  const pause = createPause(querying.signal);
  const shapes = await toShapes(columns, tile, query, pause);

  const names = query.fields.map((field) => field.name);
  let features: TileFeature[] = [];
  let bytes: Uint8Array = new Uint8Array();
  for (const grain of GRAINS_IN_PIXELS) {
    if (columns.isThinned && grain < THINNED_GRAIN_PIXELS) continue;
    features = await drawShapes(shapes, names, grain, pause);
    bytes = encodeTile(querying.layer.id, features);
    if (bytes.length <= MAX_TILE_BYTES) break;
  }
  if (bytes.length <= MAX_TILE_BYTES) return bytes;

  // Where coarser drawing is not enough, the smallest shapes go.
  features = features.map(withinShare);
  bytes = encodeTile(querying.layer.id, features);
  while (bytes.length > MAX_TILE_BYTES) {
    await pause();
    features.length = Math.floor((0.95 * features.length * MAX_TILE_BYTES) / bytes.length);
    bytes = encodeTile(querying.layer.id, features);
  }
  return bytes;
}
