import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { SeededRandom } from "../../../../scripts/demo/random.js";
import { CELL, cellWorldUnits } from "../../../../server/query/rows/cells.js";
import { clusterTile } from "../../../../server/routes/vector-tiles/clusters.js";

const ZOOM = 2;
const TILES = 2 ** ZOOM;
const WORLD_PIXELS = 512 * TILES;

/** Towns of any size and spread, in world pixels. */
function scatter(towns) {
  const dice = new SeededRandom();
  return towns
    .flatMap(([x, y, spread, count]) =>
      Array.from({ length: count }, () => [dice.normal(x, spread), dice.normal(y, spread)]),
    )
    .filter((position) => position.every((pixels) => pixels >= 0 && pixels < WORLD_PIXELS));
}

function cellsByTile(points) {
  const tiles = Array.from({ length: TILES ** 2 }, () => new Map());
  for (const [x, y] of points) {
    const cells = tiles[(y >> 9) * TILES + (x >> 9)];
    const position = ((y >> 4) % 32) * 32 + ((x >> 4) % 32);
    const cell =
      cells.get(position) ?? Object.assign(new Array(CELL.stride).fill(0), { [CELL.position]: position });
    cell[CELL.count]++;
    cell[CELL.sumX] += ((x % 16) / 16) * cellWorldUnits(ZOOM);
    cell[CELL.sumY] += ((y % 16) / 16) * cellWorldUnits(ZOOM);
    cells.set(position, cell);
  }
  return tiles.map((cells) => ({ records: Float64Array.from([...cells.values()].flat()) }));
}

/** Every tile's clusters, in world pixels. */
function clusterWorld(points) {
  const cells = cellsByTile(points);
  return cells.flatMap((_, index) => {
    const tile = { z: ZOOM, x: index % TILES, y: Math.floor(index / TILES) };
    const window = [-1, 0, 1].flatMap((down) =>
      [-1, 0, 1].map((across) => {
        const [x, y] = [tile.x + across, tile.y + down];
        return x >= 0 && x < TILES ? cells[y * TILES + x] : undefined;
      }),
    );
    return clusterTile(tile, window).map(({ count, x, y, radius }) => ({
      isInside: Math.min(x, y) >= 0 && Math.max(x, y) < 4096,
      count,
      x: tile.x * 512 + x / 8,
      y: tile.y * 512 + y / 8,
      radius: count === 1 ? 6 : radius,
    }));
  });
}

function tilesReached({ x, y }) {
  const along = (pixels) =>
    new Set([pixels - 20, pixels + 20].map((end) => Math.min(Math.max(end, 0) >> 9, TILES - 1)));
  return along(x).size * along(y).size;
}

const pixels = fc.integer({ min: 0, max: WORLD_PIXELS });
const town = fc.tuple(
  pixels,
  pixels,
  fc.constantFrom(0.1, 8, 40, 150, 600),
  fc.constantFrom(1, 3, 30, 300, 4000),
);

describe("clusters", () => {
  it("add up, stand at their members' centre, never overlap, and are the same in each tile that shows them", () => {
    const property = fc.property(fc.array(town, { minLength: 1, maxLength: 25, size: "max" }), (towns) => {
      const points = scatter(towns);
      const all = clusterWorld(points);
      const clusters = all.filter((cluster) => cluster.isInside);
      expect(clusters.reduce((sum, { count }) => sum + count, 0)).toBe(points.length);

      const weighted = clusters.reduce((sum, { count, x }) => sum + count * x, 0);
      const actual = points.reduce((sum, [x]) => sum + x, 0);
      expect(Math.abs(actual - weighted)).toBeLessThanOrEqual(points.length / 8);

      const overlaps = (a, b) =>
        a !== b && (a.x - b.x) ** 2 + (a.y - b.y) ** 2 < (a.radius + b.radius - 0.01) ** 2;
      expect(clusters.filter((a) => clusters.some((b) => overlaps(a, b)))).toEqual([]);
      expect(clusters.filter(({ count, radius }) => count > 1 && radius < 9)).toEqual([]);

      const describeOne = ({ x, y, count, radius }) => `${x} ${y} ${count} ${radius}`;
      const expected = clusters.flatMap((cluster) =>
        new Array(tilesReached(cluster)).fill(describeOne(cluster)),
      );
      expect(all.map(describeOne).sort().join()).toBe(expected.sort().join());
    });
    fc.assert(property, {
      seed: 3,
      numRuns: Number(process.env.MAPSIFT_PROPERTY_RUNS ?? 40),
      endOnFailure: true,
    });
  });

  it("leave sparse points single, and keep a town on a tile corner whole", () => {
    const sparse = [100, 120, 140].map((x) => [x, 100]);
    const clusters = clusterWorld([...sparse, ...scatter([[512, 512, 5, 500]])]);
    expect(clusters.flatMap(({ count, isInside }) => (isInside ? [count] : [])).sort()).toEqual([
      1, 1, 1, 500,
    ]);
  });

  it("form no grid over evenly spread points", () => {
    const dice = new SeededRandom();
    const points = Array.from({ length: 60_000 }, () => [0, 0].map(() => dice.uniform() * WORLD_PIXELS));
    const clusters = clusterWorld(points).filter((cluster) => cluster.isInside);
    for (const period of [32, 48, 64, 96]) {
      // The mean of these unit vectors is 1 long on a grid of the period, and near 0 at random.
      const angles = clusters.map(({ x }) => (2 * Math.PI * x) / period);
      const sums = [Math.cos, Math.sin].map((part) => angles.reduce((sum, angle) => sum + part(angle), 0));
      expect(Math.hypot(...sums) / clusters.length).toBeLessThan(0.2);
    }
  });
});
