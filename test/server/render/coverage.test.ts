import fc from "fast-check";
import { expect, test } from "vitest";
import { AreaCoverage, LineCoverage } from "../../../server/render/coverage.js";

const SIDE = 24;
const coordinate = fc.integer({ min: -200, max: 440 }).map((tenths) => tenths / 10);
const coordinates = (count) => fc.array(coordinate, { minLength: count, maxLength: count });
const centres = Array.from({ length: SIDE * SIDE }, (_, pixel) => [
  (pixel % SIDE) + 0.5,
  Math.floor(pixel / SIDE) + 0.5,
]);

function isInTriangle([ax, ay, bx, by, cx, cy], x, y) {
  const side = (px, py, qx, qy) => Math.sign((qx - px) * (y - py) - (qy - py) * (x - px));
  return Math.abs(side(ax, ay, bx, by) + side(bx, by, cx, cy) + side(cx, cy, ax, ay)) === 3;
}

test("a triangle covers each pixel by its share of the area, wherever it lies", () => {
  const offsets = Array.from({ length: 256 }, (_, at) => [((at % 16) - 7.5) / 16, ((at >> 4) - 7.49) / 16]);
  fc.assert(
    fc.property(coordinates(6), (triangle) => {
      const areas = new AreaCoverage(SIDE, SIDE);
      areas.addRing(triangle, false);
      const cover = areas.finish();
      const errors = centres.map(([x, y], pixel) => {
        const inside = offsets.filter(([dx, dy]) => isInTriangle(triangle, x + dx, y + dy));
        return Math.abs(cover[pixel] - inside.length);
      });
      expect(Math.max(...errors)).toBeLessThan(20);
    }),
    { seed: 1, numRuns: 40 },
  );
});

test("neighbours leave no seam, whichever way each winds", () => {
  const areas = new AreaCoverage(SIDE, SIDE);
  areas.addRing([0, 0, SIDE, 0, SIDE, 17.3, 0, 5.6], false);
  areas.addRing([0, SIDE, SIDE, SIDE, SIDE, 17.3, 0, 5.6], false);
  expect(new Set(areas.finish())).toEqual(new Set([255]));
});

test("a line covers the pixels within half its width, and none far from it", () => {
  fc.assert(
    fc.property(coordinates(4), ([fromX, fromY, toX, toY]) => {
      const lines = new LineCoverage(SIDE, SIDE);
      lines.addSegment(fromX, fromY, toX, toY, 4);
      const along = Array.from({ length: 401 }, (_, step) => [
        fromX + ((toX - fromX) * step) / 400,
        fromY + ((toY - fromY) * step) / 400,
      ]);
      const wrong = centres.filter(([x, y], pixel) => {
        const distance = Math.min(...along.map(([px, py]) => Math.hypot(px - x, py - y)));
        return (distance < 1.5 && lines.cover[pixel] < 255) || (distance > 2.6 && lines.cover[pixel] > 0);
      });
      expect(wrong).toEqual([]);
    }),
    { seed: 1, numRuns: 30 },
  );
});
