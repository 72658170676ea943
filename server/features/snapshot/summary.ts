// The same summary of a column as percentile_disc gives, in a few passes and with no sort of the whole.
import { QUANTILES, type Summary } from "../facets/bins.js";
import { inSlices, type Pause } from "../slices.js";

const SAMPLE_LENGTH = 8192;
/** Four standard deviations of the sample's median. */
const SAMPLE_MARGIN = 2 * Math.sqrt(SAMPLE_LENGTH);

function sortedSample(numbers: Float64Array): Float64Array {
  const step = Math.max(1, numbers.length / SAMPLE_LENGTH);
  const sample = new Float64Array(Math.min(numbers.length, SAMPLE_LENGTH));
  for (let index = 0; index < sample.length; index++) sample[index] = numbers[Math.floor(index * step)];
  return sample.filter(Number.isFinite).sort();
}

/** The value at this index of the sorted column, if that lies between the two guesses. Both are finite. */
async function selectBetween(
  numbers: Float64Array,
  index: number,
  [low, high]: [number, number],
  pause: Pause,
): Promise<number | undefined> {
  const tally = { belowLow: 0, upToLow: 0, upToHigh: 0 };
  const between: number[] = [];
  await inSlices(numbers.length, pause, (start, end) =>
    countAround(numbers.subarray(start, end), low, high, tally, between),
  );
  if (index < tally.belowLow || index >= tally.upToHigh) return undefined;
  if (index < tally.upToLow) return low;
  return Float64Array.from(between).sort()[index - tally.upToLow] ?? high;
}

function countAround(
  numbers: Float64Array,
  low: number,
  high: number,
  tally: { belowLow: number; upToLow: number; upToHigh: number },
  between: number[],
): void {
  let { belowLow, upToLow, upToHigh } = tally;
  for (let row = 0; row < numbers.length; row++) {
    const value = numbers[row];
    belowLow += Number(value < low);
    upToLow += Number(value <= low);
    upToHigh += Number(value <= high);
    if (Number(value > low) & Number(value < high)) between.push(value);
  }
  Object.assign(tally, { belowLow, upToLow, upToHigh });
}

interface Extremes {
  finite: number;
  negativelyInfinite: number;
  min: number;
  max: number;
  leastPositive: number;
}

function widen(extremes: Extremes, numbers: Float64Array): void {
  let { finite, min, max, leastPositive } = extremes;
  for (let row = 0; row < numbers.length; row++) {
    const value = numbers[row];
    if (Number.isFinite(value)) {
      finite++;
      if (value < min) min = value;
      if (value > max) max = value;
      if (value < leastPositive && value > 0) leastPositive = value;
    } else if (value < 0) {
      extremes.negativelyInfinite++;
    }
  }
  Object.assign(extremes, { finite, min, max, leastPositive });
}

/** Nothing for a column with no finite value. */
export async function summarise(numbers: Float64Array, pause: Pause): Promise<Summary | undefined> {
  const far = Number.POSITIVE_INFINITY;
  const extremes = { finite: 0, negativelyInfinite: 0, min: far, max: -far, leastPositive: far };
  await inSlices(numbers.length, pause, (start, end) => widen(extremes, numbers.subarray(start, end)));
  const { finite, negativelyInfinite, min, max, leastPositive } = extremes;
  if (finite === 0) return undefined;

  const sample = sortedSample(numbers);
  const quantiles: number[] = [];
  for (const share of QUANTILES) {
    const index = negativelyInfinite + Math.ceil(share * finite) - 1;
    let value: number | undefined;
    // The guesses nearly always hold at once, and at the widest they are the least and the greatest value.
    for (let margin = SAMPLE_MARGIN; value === undefined; margin *= 4) {
      const middle = Math.floor(share * sample.length);
      const guesses: [number, number] = [
        sample[middle - Math.ceil(margin)] ?? min,
        sample[middle + Math.ceil(margin)] ?? max,
      ];
      value = await selectBetween(numbers, index, guesses, pause);
    }
    quantiles.push(value);
  }
  const [low, median, high] = quantiles;
  return { min, low, median, high, max, leastPositive: leastPositive === far ? null : leastPositive };
}
