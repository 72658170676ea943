import fc from "fast-check";
import { afterEach, describe, expect, test, vi } from "vitest";
import { circleAround, distanceMetres } from "../../core/geo/earth.js";
import { bboxParameter } from "../../core/geo/longitude.js";
import { Latest } from "../../web/data/latest.js";
import { stopsOf } from "../../web/filters/stops.js";

describe("Latest", () => {
  afterEach(() => vi.useRealTimers());

  test("delivers in the order of asking and ends on the newest, however long each takes", async () => {
    vi.useFakeTimers();
    const requests = fc.array(fc.record({ pause: fc.nat(300), takes: fc.nat(1000) }), { minLength: 1 });
    const isOrdered = fc.asyncProperty(requests, async (planned) => {
      const delivered = [];
      const latest = new Latest((index) => delivered.push(index), expect.unreachable);
      for (const [index, { pause, takes }] of planned.entries()) {
        latest.run(() => new Promise((resolve) => setTimeout(resolve, takes, index)));
        await vi.advanceTimersByTimeAsync(pause);
      }
      await vi.runAllTimersAsync();
      expect(delivered).toEqual([...new Set(delivered)].sort((a, b) => a - b));
      expect(delivered.at(-1)).toBe(planned.length - 1);
    });
    await fc.assert(isOrdered, { seed: 1, numRuns: 100 });
  });

  test("keeps delivering through a long drag on a slow connection", async () => {
    vi.useFakeTimers();
    const delivered = [];
    const latest = new Latest((index) => delivered.push(index), expect.unreachable);
    for (let index = 0; index < 100; index++) {
      latest.run(() => new Promise((resolve) => setTimeout(resolve, 500, index)));
      await vi.advanceTimersByTimeAsync(30);
    }
    expect(delivered.length).toBeGreaterThanOrEqual(5);
  });
});

describe("slider stops", () => {
  const binsOf = (edges) => edges.slice(1).map((to, index) => ({ from: edges[index], to, count: 1 }));
  const texts = (facet, edges) => stopsOf({ ...facet, bins: binsOf(edges) }).map(({ text }) => text);

  test("are round, and whole for whole numbers", () => {
    expect(texts({ kind: "number", integer: true }, [1, 2, 3, 4])).toEqual(["1", "2", "3", "4"]);
    expect(texts({ kind: "number" }, [0, 0.5, 1]).slice(28, 31)).toEqual(["0.28", "0.29", "0.3"]);
    expect(texts({ kind: "date" }, ["2024-02-27", "2024-03-01"])).toEqual([
      "2024-02-27",
      "2024-02-28",
      "2024-02-29",
      "2024-03-01",
    ]);
  });

  test("rise from the first edge to the last", () => {
    const edges = fc.uniqueArray(
      fc.integer().map((number) => number / 1000),
      { minLength: 2, maxLength: 40 },
    );
    const rises = fc.property(edges, (unsorted) => {
      const sorted = unsorted.toSorted((a, b) => a - b);
      const stops = stopsOf({ kind: "number", bins: binsOf(sorted) });
      expect([stops[0].value, stops.at(-1).value]).toEqual([sorted[0], sorted.at(-1)]);
      expect(
        stops
          .slice(1)
          .every((stop, index) => stop.value > stops[index].value && stop.position >= stops[index].position),
      ).toBe(true);
    });
    fc.assert(rises, { seed: 1 });
  });
});

test("a circle keeps its distance anywhere on the Earth", () => {
  const degrees = (max) => fc.double({ min: -max, max: max, noNaN: true });
  const isRound = fc.property(
    degrees(180),
    degrees(85),
    fc.integer({ min: 100, max: 1e6 }),
    (lon, lat, radius) =>
      circleAround([lon, lat], radius).every(
        (corner) => Math.abs(distanceMetres([lon, lat], corner) - radius) < 0.01,
      ),
  );
  fc.assert(isRound, { seed: 1 });
});

test.each([
  [[170, -10, 190, 10], "170,-10,-170,10"],
  [[-400, -95, 20, 95], "-180,-90,180,90"],
  [[-440, 40, -430, 45], "-80,40,-70,45"],
])("the view %j is the bbox %s", (bounds, bbox) => {
  expect(bboxParameter(bounds)).toBe(bbox);
});
