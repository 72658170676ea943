import fc from "fast-check";
import { expect, test } from "vitest";
import { countTiles, coverageOf, coveredAreas, coveredTiles } from "../../../tiles/grid/coverage.js";
import { geodeticGrid, mercatorGrid, tileBounds, tileRange } from "../../../tiles/grid/grid.js";
import { defaultZooms } from "../../../tiles/grid/zooms.js";
import { createWorkStealer } from "../../../tiles/pyramid/work-stealing.js";
import { paintedSource } from "../pyramid/images.js";

const SEEDED = { seed: 1 };

test("the bounds of a tile touch that tile alone", () => {
  const grids = fc.constantFrom(mercatorGrid(), geodeticGrid(1), geodeticGrid(2));
  const property = fc.property(grids, fc.nat(28), fc.nat(), fc.nat(), (grid, z, column, row) => {
    const [x, y] = [column % 2 ** z, row % 2 ** z];
    expect(tileRange(grid, z, tileBounds(grid, { z, x, y }))).toEqual({ minX: x, minY: y, maxX: x, maxY: y });
  });
  fc.assert(property, SEEDED);
});

test("overlapping ranges cover each tile once, and shallower zooms hold exactly their ancestors", () => {
  const range = fc
    .tuple(fc.nat(23), fc.nat(23), fc.nat(8), fc.nat(8))
    .map(([minX, minY, wide, high]) => ({ minX, minY, maxX: minX + wide, maxY: minY + high }));
  const property = fc.property(fc.array(range, { maxLength: 6 }), fc.nat(5), (ranges, up) => {
    const expected = new Set();
    for (const { minX, minY, maxX, maxY } of ranges) {
      for (let x = minX; x <= maxX; x++)
        for (let y = minY; y <= maxY; y++) expected.add(`${x >> up}/${y >> up}`);
    }
    const listed = [...coveredTiles({ zoom: 5, ranges }, 5 - up)].map(({ x, y }) => `${x}/${y}`);
    expect(listed.sort()).toEqual([...expected].sort());
    expect(countTiles({ zoom: 5, ranges }, 5 - up)).toBe(expected.size);
  });
  fc.assert(property, SEEDED);
});

test("an image across the antimeridian covers both ends of the world, and nothing between", () => {
  const source = paintedSource({ epsg: 4326, geoTransform: [178.5, 0.01, 0, -16, 0, -0.01] });
  const coverage = coverageOf(mercatorGrid(), 6, coveredAreas([source], mercatorGrid()));
  expect(new Set([...coveredTiles(coverage, 6)].map(({ x }) => x))).toEqual(new Set([0, 63]));
});

test.each([-180, 0, -180.25])("an image of the world from longitude %d covers every tile", (west) => {
  const source = paintedSource({
    width: 720,
    height: 360,
    epsg: 4326,
    geoTransform: [west, 0.5, 0, 90, 0, -0.5],
  });
  for (const [grid, count] of [
    [mercatorGrid(), 4096],
    [geodeticGrid(2), 8192],
    [geodeticGrid(1), 2048],
  ]) {
    expect(countTiles(coverageOf(grid, 6, coveredAreas([source], grid)), 6)).toBe(count);
  }
});

test.each([
  [{ width: 21600, height: 10800, epsg: 4326, geoTransform: [-180, 1 / 60, 0, 90, 0, -1 / 60] }, 0, 6],
  [{ width: 4096, height: 4096, epsg: 3765, geoTransform: [399_000, 0.5, 0, 4_890_000, 0, -0.5] }, 12, 18],
])("default zooms run from one tile to the source's resolution", (image, minZoom, maxZoom) => {
  expect(defaultZooms([paintedSource(image)])).toEqual({ minZoom, maxZoom });
});

test("work stealing hands out every item once, whichever worker asks", () => {
  const property = fc.property(
    fc.nat(40),
    fc.array(fc.nat(4), { minLength: 40, maxLength: 50 }),
    (count, workers) => {
      const items = Array.from({ length: count }, (_, index) => index);
      const dealt = workers.map(createWorkStealer(items, 5));
      expect(dealt.slice(0, count).sort((a, b) => a - b)).toEqual(items);
      expect(dealt.slice(count).filter((item) => item !== undefined)).toEqual([]);
    },
  );
  fc.assert(property, SEEDED);
});
