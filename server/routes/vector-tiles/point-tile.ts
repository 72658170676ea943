// A tile of clusters and single points.

import type { Box } from "../../../core/geo/paths.js";
import type { Layer } from "../../catalogue/layers/layer.js";
import { CELL, CELLS_PER_TILE, type TileCells } from "../../query/rows/cells.js";
import type { RowSource, TileQuery } from "../../query/rows/row-source.js";
import { takeTurn } from "../../query/rows/slices.js";
import {
  latitudeAt,
  longitudeAt,
  MAX_ZOOM,
  type TileAddress,
  UNITS_PER_PIXEL,
  WORLD_UNITS,
} from "../../query/rows/space.js";
import { type Cluster, clusterTile } from "./clusters.js";
import { encodeTile, MAX_TILE_BYTES, type TileFeature } from "./encode.js";
import { abbreviate, tileValue, typicalValue } from "./values.js";

export const CLUSTER_PROPERTIES: readonly string[] = [
  "point_count",
  "point_count_abbreviated",
  "radius",
  "expansion_zoom",
  "bbox",
];
/** Members this far apart are out of the reach of any one seed. */
const OPEN_PIXELS = 100;
/** Members nearer than this at the last zoom stay in one cluster. */
const ONE_SPOT_PIXELS = 16;

type Window = readonly (TileCells | undefined)[];

/** The cells that hold a group's cell, and where its numbers start. */
function locate(window: Window, cell: number): { cells: TileCells; at: number } {
  const perTile = CELLS_PER_TILE ** 2;
  return { cells: window[Math.floor(cell / perTile)] as TileCells, at: (cell % perTile) * CELL.stride };
}

/** The members' box in world units, and their counts by class. */
function survey(window: Window, cluster: Cluster): { box: Box; counts: Map<number, number> } {
  const box: Box = [WORLD_UNITS, WORLD_UNITS, 0, 0];
  const counts = new Map<number, number>();
  for (const cell of cluster.cells) {
    const { cells, at } = locate(window, cell);
    const { numbers, tallies } = cells;
    box[0] = Math.min(box[0], numbers[at + CELL.minX]);
    box[1] = Math.min(box[1], numbers[at + CELL.minY]);
    box[2] = Math.max(box[2], numbers[at + CELL.maxX]);
    box[3] = Math.max(box[3], numbers[at + CELL.maxY]);
    for (let pair = numbers[at + CELL.tallyStart]; pair < numbers[at + CELL.tallyEnd]; pair += 2) {
      counts.set(tallies[pair], (counts.get(tallies[pair]) ?? 0) + tallies[pair + 1]);
    }
  }
  return { box, counts };
}

function expansionZoom(zoom: number, [minX, minY, maxX, maxY]: Box): number | undefined {
  const pixelsAtLastZoom = Math.max(maxX - minX, maxY - minY) / UNITS_PER_PIXEL;
  if (zoom === MAX_ZOOM || pixelsAtLastZoom < ONE_SPOT_PIXELS) return undefined;
  const opening = MAX_ZOOM - Math.floor(Math.log2(pixelsAtLastZoom / OPEN_PIXELS));
  return Math.max(zoom + 1, Math.min(MAX_ZOOM, opening));
}

/** A unit wider on each side than the members' own units, which allows for all rounding. */
function bboxParameter([minX, minY, maxX, maxY]: Box): string {
  const [west, east] = [minX - 1, maxX + 2].map((x) =>
    longitudeAt(Math.max(0, Math.min(1, x / WORLD_UNITS))),
  );
  const [north, south] = [minY - 1, maxY + 2].map((y) => latitudeAt(y / WORLD_UNITS));
  return [west, south, east, north].map((degrees) => degrees.toFixed(9)).join(",");
}

function clusterFeatures(
  tile: TileAddress,
  window: Window,
  clusters: Cluster[],
  query: TileQuery,
): TileFeature[] {
  const { tallied } = query;
  const names = tallied ? [...CLUSTER_PROPERTIES, tallied.field.name] : CLUSTER_PROPERTIES;
  return clusters.map((cluster) => {
    const { box, counts } = survey(window, cluster);
    const zoom = expansionZoom(tile.z, box);
    const bbox = zoom === undefined ? bboxParameter(box) : undefined;
    const typical = tallied && typicalValue(tallied, counts);
    const values = [cluster.count, abbreviate(cluster.count), cluster.radius, zoom, bbox, typical];
    return { kind: "point", paths: [[cluster.x, cluster.y]], names, values };
  });
}

function readWindow(
  source: RowSource,
  tile: TileAddress,
  query: TileQuery,
  signal: AbortSignal,
): Promise<Window> {
  const neighbours = [-1, 0, 1].flatMap((down) =>
    [-1, 0, 1].map((across) => ({ z: tile.z, x: tile.x + across, y: tile.y + down })),
  );
  const exists = ({ z, x, y }: TileAddress): boolean => Math.min(x, y) >= 0 && Math.max(x, y) < 2 ** z;
  return Promise.all(
    neighbours.map((each) => (exists(each) ? source.cells(each, query, signal) : undefined)),
  );
}

export async function pointTile(
  layer: Layer,
  source: RowSource,
  tile: TileAddress,
  query: TileQuery,
  signal: AbortSignal,
): Promise<Uint8Array> {
  const window = await readWindow(source, tile, query, signal);
  await takeTurn(signal);
  const all = clusterTile(tile, window);
  const lone = all.filter((cluster) => cluster.count === 1);
  const members = lone.map((point) => {
    const { cells, at } = locate(window, point.cells[0]);
    return { cells, member: cells.numbers[at + CELL.member] };
  });
  const singles = await source.singles(members, query.fields, signal);
  const names = query.fields.map((field) => field.name);
  const points = singles.map(({ id, readings }, index): TileFeature => {
    const values = readings.map((reading, column) => tileValue(query.fields[column], reading));
    return { id, kind: "point", paths: [[lone[index].x, lone[index].y]], names, values };
  });
  const groups = all.filter((cluster) => cluster.count > 1);
  const clusters = clusterFeatures(tile, window, groups, query);

  const bytes = encodeTile(layer.id, [...clusters, ...points]);
  if (bytes.length <= MAX_TILE_BYTES) return bytes;
  // Only very many long texts weigh this much. Every point must stay, so they go without their fields.
  return encodeTile(layer.id, [...clusters, ...points.map((point) => ({ ...point, values: [] }))]);
}
