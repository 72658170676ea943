import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { numberBins } from "../../../server/query/rows/bins.js";
import { dateBins, formatInstant } from "../../../server/query/rows/date-bins.js";

function summaryOf(values) {
  const [min, low, median, high, max] = values;
  return { min, low, median, high, max, minPositive: values.find((value) => value > 0) ?? null };
}

function expectToCover({ edges }, values) {
  expect(edges.length).toBeGreaterThanOrEqual(2);
  expect(edges.length).toBeLessThanOrEqual(42);
  expect(edges.every(Number.isFinite)).toBe(true);
  expect(edges).toEqual(edges.toSorted((a, b) => a - b));
  expect(edges[0]).toBeLessThanOrEqual(values[0]);
  expect(edges.at(-1)).toBeGreaterThanOrEqual(values[4]);
}

const fiveOf = (value) =>
  fc.array(value, { minLength: 5, maxLength: 5 }).map((all) => all.sort((a, b) => a - b));

describe("bins of numbers", () => {
  it.each([
    ["bedrooms", [1, 1, 2, 5, 5], true, "linear", [1, 2, 3, 4, 5, 6]],
    ["one value", [7, 7, 7, 7, 7], true, "linear", [7, 8]],
    ["tenths", [0.1, 0.1, 1, 2, 2], false, "linear", Array.from({ length: 20 }, (_, at) => (at + 1) / 10)],
    ["years and a stray 0", [0, 2001, 2002, 2003, 2003], true, "linear", [0, 2001, 2002, 2003, 2004]],
    [
      "populations",
      [0, 120, 900, 40_000, 60_000],
      true,
      "log",
      [
        0, 100, 150, 200, 300, 500, 700, 1000, 1500, 2000, 3000, 5000, 7000, 10_000, 15_000, 20_000, 30_000,
        50_000, 70_000,
      ],
    ],
  ])("are round for %s", (_, values, integer, scale, edges) => {
    expect(numberBins(summaryOf(values), integer)).toEqual({ scale, edges });
  });

  it("cover any values", () => {
    const doubles = fiveOf(fc.oneof(fc.double({ noNaN: true, noDefaultInfinity: true }), fc.integer()));
    const property = fc.property(doubles, fiveOf(fc.maxSafeInteger()), (decimals, integers) => {
      expectToCover(numberBins(summaryOf(decimals), false), decimals);
      expectToCover(numberBins(summaryOf(integers), true), integers);
    });
    fc.assert(property, { seed: 4, numRuns: 1000 });
  });
});

describe("bins of dates", () => {
  it.each([
    ["2024-01-30", "2024-02-01", false, ["2024-01-30", "2024-01-31", "2024-02-01", "2024-02-02"]],
    ["2024-01-03", "2024-04-01", false, ["2024-01-01", "2024-01-08", "2024-01-15", "2024-01-22"]],
    ["2020-02-10", "2025-06-01", false, ["2020-01-01", "2020-04-01", "2020-07-01", "2020-10-01"]],
    ["0033-06-01", "2025-06-01", false, ["0000-01-01", "0100-01-01", "0200-01-01", "0300-01-01"]],
    ["2024-01-01T09:20Z", "2024-01-02T09:00Z", true, ["2024-01-01T09:00:00Z", "2024-01-01T10:00:00Z"]],
  ])("follow the calendar from %s to %s", (from, to, time, firstEdges) => {
    const [min, max] = [from, to].map((text) => Date.parse(text) / 1000);
    const { edges } = dateBins(summaryOf([min, min, min, max, max]), time);
    expect(edges.slice(0, firstEdges.length).map((edge) => formatInstant(edge, time))).toEqual(firstEdges);
  });

  it("cover any instants", () => {
    const instants = fiveOf(fc.oneof(fc.double({ min: -2e11, max: 4e12, noNaN: true }), fc.nat()));
    const property = fc.property(instants, fc.boolean(), (values, time) => {
      const whole = values.map(Math.floor);
      expectToCover(dateBins(summaryOf(whole), time), whole);
    });
    fc.assert(property, { seed: 4, numRuns: 500 });
  });
});
