// Groups the cells of 3 × 3 tiles around seeds that stand at least 48 pixels apart.
//
// Neighbouring tiles must agree on every cluster that they share, or counts would not add up. So no choice
// here may depend on anything far away, as it does in a plain greedy pass. Peaks of density become seeds first.
// Then blocks of 3 × 3 cells take four turns, such that blocks of one turn are out of each other's reach. By
// that order a seed depends on at most 14 cells to each side, and its group on 20 of the window's margin of 32.
import { CELL, CELLS_PER_TILE, cellWorldUnits, type TileCells } from "../../query/rows/cells.js";
import { TILE_PIXELS, type TileAddress } from "../../query/rows/space.js";

const CELL_PIXELS = TILE_PIXELS / CELLS_PER_TILE;
const REACH_CELLS = 3;
const REACH_SQUARED = (REACH_CELLS * CELL_PIXELS) ** 2;
/** Column and row parity of each turn's blocks. This order keeps chains of dependence to two blocks. */
const TURNS = [
  [0, 0],
  [1, 0],
  [1, 1],
  [0, 1],
];
/** A point stays single where it has this much room, and the 5 × 5 cells around it hold few points. */
const SINGLE_ROOM_SQUARED = 14 ** 2;
const MAX_POINTS_AROUND_A_SINGLE = 7;
/** A seed this many times heavier than another keeps the cells that they both reach. */
const DOMINANCE = 20;
/** Groups are exact where their seed lies within this many cells of the middle tile. */
const EXACT_CELLS = 12;

const WINDOW = 3 * CELLS_PER_TILE;
/** An empty rim spares every look at a neighbour its bounds check. */
const RIM = REACH_CELLS;
const SIDE = WINDOW + 2 * RIM;

/** Steps to the cells around one, nearest first. */
function stepsWithin(reach: number): Int32Array {
  const steps: { step: number; distance: number }[] = [];
  for (let row = -reach; row <= reach; row++) {
    for (let column = -reach; column <= reach; column++) {
      if (row || column) steps.push({ step: row * SIDE + column, distance: Math.hypot(row, column) });
    }
  }
  return Int32Array.from(
    steps.sort((a, b) => a.distance - b.distance),
    ({ step }) => step,
  );
}

const IN_REACH = stepsWithin(REACH_CELLS);
const AROUND = stepsWithin(2);

// One window is worked at a time, so its arrays are made once. Positions are pixels from the world's corner.
const counts = new Float64Array(SIDE * SIDE);
/** The count, plus a fraction that breaks ties in the same way in every window. */
const weights = new Float64Array(SIDE * SIDE);
const xs = new Float64Array(SIDE * SIDE);
const ys = new Float64Array(SIDE * SIDE);
const origins = new Int32Array(SIDE * SIDE);
/** The seed that a cell has joined, or 0, which lies in the rim. */
const seeds = new Int32Array(SIDE * SIDE);
const seedDistances = new Float64Array(SIDE * SIDE);

export interface Group {
  count: number;
  /** The members' centre, in pixels from the world's corner. */
  x: number;
  y: number;
  tieBreak: number;
  /** Each is the index of its tile in the window × 1024, plus its own index in that tile's cells. */
  cells: number[];
}

function fractionFor(column: number, row: number): number {
  let hash = Math.imul(column, 0x9e3779b1) ^ Math.imul(row + 1, 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d);
  return ((hash ^ (hash >>> 13)) >>> 0) / 2 ** 32;
}

function fillWindow(tile: TileAddress, window: readonly (TileCells | undefined)[]): void {
  for (const values of [counts, weights, seeds]) values.fill(0);
  const pixelsPerUnit = CELL_PIXELS / cellWorldUnits(tile.z);
  window.forEach((cells, neighbour) => {
    if (!cells) return;
    const { numbers } = cells;
    for (let at = 0, index = 0; at < numbers.length; at += CELL.stride, index++) {
      const place = numbers[at + CELL.place];
      const column = (neighbour % 3) * CELLS_PER_TILE + (place % CELLS_PER_TILE);
      const row = Math.floor(neighbour / 3) * CELLS_PER_TILE + Math.floor(place / CELLS_PER_TILE);
      const worldColumn = (tile.x - 1) * CELLS_PER_TILE + column;
      const worldRow = (tile.y - 1) * CELLS_PER_TILE + row;
      const cell = (row + RIM) * SIDE + column + RIM;
      const count = numbers[at + CELL.count];
      counts[cell] = count;
      weights[cell] = count + fractionFor(worldColumn, worldRow);
      xs[cell] = worldColumn * CELL_PIXELS + (numbers[at + CELL.sumX] / count) * pixelsPerUnit;
      ys[cell] = worldRow * CELL_PIXELS + (numbers[at + CELL.sumY] / count) * pixelsPerUnit;
      origins[cell] = neighbour * CELLS_PER_TILE ** 2 + index;
      seedDistances[cell] = REACH_SQUARED;
    }
  });
}

function squaredDistance(a: number, b: number): number {
  const dx = xs[a] - xs[b];
  const dy = ys[a] - ys[b];
  return dx * dx + dy * dy;
}

function staysSingle(cell: number): boolean {
  let around = 0;
  for (let index = 0; index < AROUND.length; index++) {
    const other = cell + AROUND[index];
    if (counts[other] === 0) continue;
    around += counts[other];
    if (around > MAX_POINTS_AROUND_A_SINGLE) return false;
    if (squaredDistance(cell, other) < SINGLE_ROOM_SQUARED) return false;
  }
  return true;
}

function isPeak(cell: number): boolean {
  for (let index = 0; index < IN_REACH.length; index++) {
    const other = cell + IN_REACH[index];
    if (weights[other] >= weights[cell] && squaredDistance(cell, other) < REACH_SQUARED) return false;
  }
  return true;
}

function standAlone(cell: number): void {
  seeds[cell] = cell;
  seedDistances[cell] = 0;
}

/** Makes a seed, which takes each cell in reach that has no nearer one. */
function plant(seed: number): void {
  standAlone(seed);
  for (let index = 0; index < IN_REACH.length; index++) {
    const cell = seed + IN_REACH[index];
    if (counts[cell] === 0) continue;
    const distance = squaredDistance(seed, cell);
    if (distance >= seedDistances[cell]) continue;
    // A seed on the outskirts leaves the slopes of a town to its peak.
    const holder = seeds[cell];
    if (counts[holder] > DOMINANCE * counts[seed] && counts[cell] > counts[seed]) continue;
    seeds[cell] = seed;
    seedDistances[cell] = distance;
  }
}

/** Plants the block's heaviest cell that has no seed, until all have one. */
function seedBlock(corner: number): void {
  for (;;) {
    let heaviest = 0;
    for (let row = corner; row < corner + REACH_CELLS * SIDE; row += SIDE) {
      for (let cell = row; cell < row + REACH_CELLS; cell++) {
        if (weights[cell] > weights[heaviest] && seeds[cell] === 0) heaviest = cell;
      }
    }
    if (heaviest === 0) return;
    plant(heaviest);
  }
}

/** Where in the window the first whole block of this parity starts. Blocks are counted from the world's edge. */
function firstBlock(tileIndex: number, parity: number): number {
  const period = 2 * REACH_CELLS;
  const offset = (parity * REACH_CELLS - (tileIndex - 1) * CELLS_PER_TILE) % period;
  return (offset + period) % period;
}

function chooseSeeds(tile: TileAddress): void {
  for (let cell = 0; cell < counts.length; cell++) {
    if (counts[cell] === 1 && staysSingle(cell)) standAlone(cell);
  }
  for (let cell = 0; cell < counts.length; cell++) {
    if (counts[cell] > 1 && seeds[cell] === 0 && isPeak(cell)) plant(cell);
  }
  for (const [columnParity, rowParity] of TURNS) {
    const firstColumn = firstBlock(tile.x, columnParity);
    for (let row = firstBlock(tile.y, rowParity); row < WINDOW; row += 2 * REACH_CELLS) {
      for (let column = firstColumn; column < WINDOW; column += 2 * REACH_CELLS) {
        seedBlock((row + RIM) * SIDE + column + RIM);
      }
    }
  }
}

function collectGroups(): Group[] {
  const first = RIM + CELLS_PER_TILE - EXACT_CELLS;
  const end = SIDE - first;
  const groups: Group[] = [];
  for (let row = first; row < end; row++) {
    for (let seed = row * SIDE + first; seed < row * SIDE + end; seed++) {
      if (seeds[seed] !== seed) continue;
      const group = { count: counts[seed], x: 0, y: 0, tieBreak: weights[seed] % 1, cells: [origins[seed]] };
      for (let index = 0; index < IN_REACH.length; index++) {
        const cell = seed + IN_REACH[index];
        if (seeds[cell] !== seed) continue;
        group.count += counts[cell];
        group.x += (xs[cell] - xs[seed]) * counts[cell];
        group.y += (ys[cell] - ys[seed]) * counts[cell];
        group.cells.push(origins[cell]);
      }
      group.x = xs[seed] + group.x / group.count;
      group.y = ys[seed] + group.y / group.count;
      groups.push(group);
    }
  }
  return groups;
}

/**
 * Takes the cells of a tile and its eight neighbours, row by row. The result has every group whose centre is
 * within 144 pixels of the tile, and some beyond.
 */
export function groupCells(tile: TileAddress, window: readonly (TileCells | undefined)[]): Group[] {
  fillWindow(tile, window);
  chooseSeeds(tile);
  return collectGroups();
}
