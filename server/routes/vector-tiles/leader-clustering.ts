// Leader clustering over the cells of 3 × 3 tiles: some cells become leaders, and each other cell joins a leader
// within 48 pixels. See docs/clustering.md.
//
// Neighbouring tiles must agree on every cluster that they share, or the counts would not add up. In a plain greedy
// pass a choice can depend on cells any distance away. With the order used here, a leader depends on at most 14
// cells to each side and its group on 20, which is within the window's margin of 32.
import type { TileAddress } from "../../../core/geo/tile-address.js";
import { CELL, CELLS_PER_TILE, cellWorldUnits, type TileCells } from "../../query/rows/cells.js";
import { TILE_PIXELS } from "../../query/rows/space.js";

/** The cells of a tile and its eight neighbours, row by row. Tiles beyond the world's edge are undefined. */
export type TileWindow = readonly (TileCells | undefined)[];

const CELL_PIXELS = TILE_PIXELS / CELLS_PER_TILE;
const RADIUS_CELLS = 3;
const RADIUS_SQUARED = (RADIUS_CELLS * CELL_PIXELS) ** 2;
/**
 * Blocks of 3 × 3 cells are processed in four phases, by the parity of their column and row, so that the blocks of
 * one phase are too far apart to affect each other. This order limits a chain of dependencies to two blocks.
 */
const PHASES = [
  [0, 0],
  [1, 0],
  [1, 1],
  [0, 1],
];
/** A point is isolated if no cell's centroid is within 14 pixels, and the 5 × 5 cells around it hold few points. */
const ISOLATION_SQUARED = 14 ** 2;
const MAX_POINTS_NEAR_ISOLATED = 7;
/** How many times more points make a leader "far heavier" than another. */
const DOMINANCE = 20;
/** A group is the same in every window if its leader lies within this many cells of the middle tile. */
const EXACT_CELLS = 12;

const WINDOW = 3 * CELLS_PER_TILE;
/** Empty cells around the window, so that reading a neighbour needs no bounds check. */
const PADDING = RADIUS_CELLS;
const SIDE = WINDOW + 2 * PADDING;

/** The index offsets of a cell's neighbours, nearest first. */
function neighborOffsets(radius: number): Int32Array {
  const offsets: { offset: number; distance: number }[] = [];
  for (let row = -radius; row <= radius; row++) {
    for (let column = -radius; column <= radius; column++) {
      if (row || column) offsets.push({ offset: row * SIDE + column, distance: Math.hypot(row, column) });
    }
  }
  offsets.sort((a, b) => a.distance - b.distance);
  return Int32Array.from(offsets, ({ offset }) => offset);
}

const WITHIN_RADIUS = neighborOffsets(RADIUS_CELLS);
const WITHIN_TWO_CELLS = neighborOffsets(2);

// Scratch arrays, shared because `groupCells` is synchronous. Positions are pixels from the world's corner.
const counts = new Float64Array(SIDE * SIDE);
/** The count, plus a fraction that breaks ties in the same way in every window. */
const weights = new Float64Array(SIDE * SIDE);
const xs = new Float64Array(SIDE * SIDE);
const ys = new Float64Array(SIDE * SIDE);
const sourceCells = new Int32Array(SIDE * SIDE);
/** The leader that each cell has joined, or 0 for none. Cell 0 is padding. */
const leaders = new Int32Array(SIDE * SIDE);
const leaderDistances = new Float64Array(SIDE * SIDE);

export interface Group {
  count: number;
  /** The members' centroid, in pixels from the world's corner. */
  x: number;
  y: number;
  tieBreak: number;
  /** Each is its tile's index in the window × 1024, plus the index of its record in that tile. */
  cells: number[];
}

/** A hash of the cell's position in the world, from 0 to 1. */
function tieBreaker(column: number, row: number): number {
  let hash = Math.imul(column, 0x9e3779b1) ^ Math.imul(row + 1, 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d);
  return ((hash ^ (hash >>> 13)) >>> 0) / 2 ** 32;
}

function fillWindow(tile: TileAddress, window: TileWindow): void {
  for (const values of [counts, weights, leaders]) values.fill(0);
  const pixelsPerUnit = CELL_PIXELS / cellWorldUnits(tile.z);
  window.forEach((cells, tileIndex) => {
    if (!cells) return;
    const { records } = cells;
    for (let at = 0, index = 0; at < records.length; at += CELL.stride, index++) {
      const position = records[at + CELL.position];
      const column = (tileIndex % 3) * CELLS_PER_TILE + (position % CELLS_PER_TILE);
      const row = Math.floor(tileIndex / 3) * CELLS_PER_TILE + Math.floor(position / CELLS_PER_TILE);
      const worldColumn = (tile.x - 1) * CELLS_PER_TILE + column;
      const worldRow = (tile.y - 1) * CELLS_PER_TILE + row;
      const cell = (row + PADDING) * SIDE + column + PADDING;
      const count = records[at + CELL.count];
      counts[cell] = count;
      weights[cell] = count + tieBreaker(worldColumn, worldRow);
      xs[cell] = worldColumn * CELL_PIXELS + (records[at + CELL.sumX] / count) * pixelsPerUnit;
      ys[cell] = worldRow * CELL_PIXELS + (records[at + CELL.sumY] / count) * pixelsPerUnit;
      sourceCells[cell] = tileIndex * CELLS_PER_TILE ** 2 + index;
      leaderDistances[cell] = RADIUS_SQUARED;
    }
  });
}

function squaredDistance(a: number, b: number): number {
  const dx = xs[a] - xs[b];
  const dy = ys[a] - ys[b];
  return dx * dx + dy * dy;
}

function isIsolated(cell: number): boolean {
  let around = 0;
  for (let index = 0; index < WITHIN_TWO_CELLS.length; index++) {
    const other = cell + WITHIN_TWO_CELLS[index];
    if (counts[other] === 0) continue;
    around += counts[other];
    if (around > MAX_POINTS_NEAR_ISOLATED) return false;
    if (squaredDistance(cell, other) < ISOLATION_SQUARED) return false;
  }
  return true;
}

/** The test of non-maximum suppression: no cell within the radius is as heavy as this one. */
function isLocalMaximum(cell: number): boolean {
  for (let index = 0; index < WITHIN_RADIUS.length; index++) {
    const other = cell + WITHIN_RADIUS[index];
    if (weights[other] >= weights[cell] && squaredDistance(cell, other) < RADIUS_SQUARED) return false;
  }
  return true;
}

function leadItself(cell: number): void {
  leaders[cell] = cell;
  leaderDistances[cell] = 0;
}

/** Makes a cell a leader. It takes each cell within the radius that has no nearer leader. */
function addLeader(leader: number): void {
  leadItself(leader);
  for (let index = 0; index < WITHIN_RADIUS.length; index++) {
    const cell = leader + WITHIN_RADIUS[index];
    if (counts[cell] === 0) continue;
    const distance = squaredDistance(leader, cell);
    if (distance >= leaderDistances[cell]) continue;
    // The exception: it cannot take a cell heavier than itself from a leader that is far heavier. Otherwise a stray
    // point beside a dense town would split off part of the town's cluster.
    if (counts[leaders[cell]] > DOMINANCE * counts[leader] && counts[cell] > counts[leader]) continue;
    leaders[cell] = leader;
    leaderDistances[cell] = distance;
  }
}

/** Greedily makes the block's heaviest unassigned cell a leader, until all of its cells are assigned. */
function assignBlock(corner: number): void {
  for (;;) {
    let heaviest = 0;
    for (let row = corner; row < corner + RADIUS_CELLS * SIDE; row += SIDE) {
      for (let cell = row; cell < row + RADIUS_CELLS; cell++) {
        if (weights[cell] > weights[heaviest] && leaders[cell] === 0) heaviest = cell;
      }
    }
    if (heaviest === 0) return;
    addLeader(heaviest);
  }
}

/** The first cell in the window of a whole block of this parity. Blocks are counted from the world's edge. */
function firstBlock(tileXOrY: number, parity: number): number {
  const period = 2 * RADIUS_CELLS;
  const offset = (parity * RADIUS_CELLS - (tileXOrY - 1) * CELLS_PER_TILE) % period;
  return (offset + period) % period;
}

function chooseLeaders(tile: TileAddress): void {
  for (let cell = 0; cell < counts.length; cell++) {
    if (counts[cell] === 1 && isIsolated(cell)) leadItself(cell);
  }
  for (let cell = 0; cell < counts.length; cell++) {
    if (counts[cell] > 1 && leaders[cell] === 0 && isLocalMaximum(cell)) addLeader(cell);
  }
  for (const [columnParity, rowParity] of PHASES) {
    const firstColumn = firstBlock(tile.x, columnParity);
    for (let row = firstBlock(tile.y, rowParity); row < WINDOW; row += 2 * RADIUS_CELLS) {
      for (let column = firstColumn; column < WINDOW; column += 2 * RADIUS_CELLS) {
        assignBlock((row + PADDING) * SIDE + column + PADDING);
      }
    }
  }
}

function collectGroups(): Group[] {
  const first = PADDING + CELLS_PER_TILE - EXACT_CELLS;
  const end = SIDE - first;
  const groups: Group[] = [];
  for (let row = first; row < end; row++) {
    for (let leader = row * SIDE + first; leader < row * SIDE + end; leader++) {
      if (leaders[leader] !== leader) continue;
      const tieBreak = weights[leader] % 1;
      const group = { count: counts[leader], x: 0, y: 0, tieBreak, cells: [sourceCells[leader]] };
      for (let index = 0; index < WITHIN_RADIUS.length; index++) {
        const cell = leader + WITHIN_RADIUS[index];
        if (leaders[cell] !== leader) continue;
        group.count += counts[cell];
        group.x += (xs[cell] - xs[leader]) * counts[cell];
        group.y += (ys[cell] - ys[leader]) * counts[cell];
        group.cells.push(sourceCells[cell]);
      }
      group.x = xs[leader] + group.x / group.count;
      group.y = ys[leader] + group.y / group.count;
      groups.push(group);
    }
  }
  return groups;
}

/** Returns every group whose centroid is within 144 pixels of the tile, and some beyond. */
export function groupCells(tile: TileAddress, window: TileWindow): Group[] {
  fillWindow(tile, window);
  chooseLeaders(tile);
  return collectGroups();
}
