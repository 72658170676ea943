import fc from "fast-check";
import { expect, it } from "vitest";
import { clipPath, signedArea, simplifyPath } from "../../../core/geo/paths.js";

const OPTIONS = { seed: 2, numRuns: 300 };
const coordinate = fc.integer({ min: -100, max: 100 });
const path = fc
  .array(fc.tuple(coordinate, coordinate), { minLength: 3, maxLength: 12 })
  .map((points) => points.flat());

function pointsOf(flat) {
  return flat.flatMap((x, at) => (at % 2 ? [] : [[x, flat[at + 1]]]));
}

/** Points all along a path. */
function walk(flat, steps) {
  const points = pointsOf(flat);
  return points.flatMap(([x, y], index) => {
    const [toX, toY] = points[index + 1] ?? [x, y];
    return Array.from({ length: steps }, (_, step) => [
      x + ((toX - x) * step) / steps,
      y + ((toY - y) * step) / steps,
    ]);
  });
}

function strays(points, paths, distance) {
  const along = paths.flatMap((each) => walk(each, 300));
  return points.filter(
    ([x, y]) => !along.some((other) => Math.abs(other[0] - x) + Math.abs(other[1] - y) <= distance),
  );
}

it("clips a ring into quarters whose areas add up to its own", () => {
  const property = fc.property(path, (ring) => {
    const quarters = [
      [1, 1],
      [1, -1],
      [-1, 1],
      [-1, -1],
    ].map((signs) => {
      const mirrored = ring.map((value, at) => value * signs[at % 2]);
      return signs[0] * signs[1] * signedArea(clipPath(mirrored, true, 0, 100)[0] ?? []);
    });
    expect(quarters.reduce((sum, area) => sum + area)).toBeCloseTo(signedArea(ring), 6);
  });
  fc.assert(property, OPTIONS);
});

it("keeps all of a line that is inside, and nothing else", () => {
  const property = fc.property(path, (line) => {
    const pieces = clipPath(line, false, -50, 50);
    expect(pieces.flat().filter((value) => Math.abs(value) > 50 + 1e-9)).toEqual([]);
    const inside = walk(line, 5).filter((position) => position.every((value) => Math.abs(value) < 50));
    expect(strays(inside, pieces, 1)).toEqual([]);
    expect(
      strays(
        pieces.flatMap((piece) => walk(piece, 2)),
        [line],
        1,
      ),
    ).toEqual([]);
  });
  fc.assert(property, OPTIONS);
});

it("simplifies within the tolerance", () => {
  const property = fc.property(path, (line) => {
    expect(strays(pointsOf(line), [simplifyPath(line, 20)], 20 * Math.SQRT2 + 1)).toEqual([]);
  });
  fc.assert(property, OPTIONS);
  const straight = Array.from({ length: 20_000 }, (_, at) => at >> 1);
  expect(simplifyPath(straight, 1).length).toBeLessThan(30);
});
