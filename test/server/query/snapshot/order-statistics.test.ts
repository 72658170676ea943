import fc from "fast-check";
import { expect, it } from "vitest";
import { SeededRandom } from "../../../../scripts/demo/random.js";
import { OrderStatistics } from "../../../../server/query/snapshot/order-statistics.js";

const pause = async () => undefined;

function bySorting(numbers) {
  const sorted = numbers.filter(Number.isFinite).sort();
  if (sorted.length === 0) return undefined;
  const [low, median, high] = [0.01, 0.5, 0.99].map((share) => sorted[Math.ceil(share * sorted.length) - 1]);
  const minPositive = sorted.find((value) => value > 0) ?? null;
  return { min: sorted[0], low, median, high, max: sorted.at(-1), minPositive };
}

const dice = new SeededRandom();
const COLUMNS = [
  () => dice.normal(0, 100),
  () => Math.floor(dice.uniform() * 4),
  (_, row) => row,
  (_, row) => (row % 3 === 0 ? -1 : row),
  () => dice.pick([Number.NaN, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, dice.uniform()], 4),
  () => Number.NaN,
];
const column = (lengths) =>
  fc
    .tuple(fc.constantFrom(...lengths), fc.constantFrom(...COLUMNS))
    .map(([length, make]) => Float64Array.from({ length }, make));

it("summarises as sorting does, before and after edits", async () => {
  const edits = fc.array(fc.tuple(fc.constantFrom(0, 1, 50, 9000), column([0, 1, 50, 9000])), {
    maxLength: 3,
  });
  const property = fc.asyncProperty(column([0, 1, 100, 3 * 8192]), edits, async (first, changes) => {
    let numbers = first;
    let order = new OrderStatistics(numbers);
    expect(await order.summarize(pause)).toEqual(bySorting(numbers));
    for (const [removals, added] of changes) {
      const removed = numbers.slice(0, removals);
      numbers = Float64Array.from([...numbers.slice(removals), ...added]);
      order = order.patched(numbers, removed, added);
      expect(await order.summarize(pause)).toEqual(bySorting(numbers));
    }
  });
  await fc.assert(property, { seed: 7, numRuns: 80, endOnFailure: true });
});
