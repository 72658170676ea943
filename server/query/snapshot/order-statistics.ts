// The quantiles of a column, equal to percentile_disc's, without a full sort. As in Floyd-Rivest selection, a sorted
// sample gives a narrow bracket of values around each wanted rank, and one pass collects the values inside it.
// An edit only adjusts the brackets by the changed values, after which they nearly always still hold those ranks.
import { QUANTILES, type Summary } from "../rows/bins.js";
import { inSlices, type Pause } from "../rows/slices.js";

const SAMPLE_LENGTH = 8192;
/** Four standard deviations of the median's rank in the sample. */
const SAMPLE_MARGIN = 180;

/** A range of values, and how many of the column lie below it and in it. Infinities count, and nulls do not. */
interface Bracket {
  low: number;
  high: number;
  belowLow: number;
  upToLow: number;
  upToHigh: number;
  /** The values strictly between the ends, in order. */
  between: Float64Array;
}

/** Adds the values to the bracket's counts, or subtracts them if `sign` is -1, and collects those inside it. */
function countInto(bracket: Bracket, numbers: Float64Array, sign: number, between: number[]): void {
  const { low, high } = bracket;
  let belowLow = 0;
  let upToLow = 0;
  let upToHigh = 0;
  for (let row = 0; row < numbers.length; row++) {
    const value = numbers[row];
    belowLow += +(value < low);
    upToLow += +(value <= low);
    upToHigh += +(value <= high);
    if (+(value > low) & +(value < high)) between.push(value);
  }
  bracket.belowLow += sign * belowLow;
  bracket.upToLow += sign * upToLow;
  bracket.upToHigh += sign * upToHigh;
}

async function fillBracket(numbers: Float64Array, low: number, high: number, pause: Pause): Promise<Bracket> {
  const bracket = { low, high, belowLow: 0, upToLow: 0, upToHigh: 0, between: new Float64Array() };
  const between: number[] = [];
  await inSlices(numbers.length, pause, (start, end) =>
    countInto(bracket, numbers.subarray(start, end), 1, between),
  );
  return { ...bracket, between: Float64Array.from(between).sort() };
}

function adjustBracket(old: Bracket, removed: Float64Array, added: Float64Array): Bracket {
  const bracket = { ...old };
  const removedBetween: number[] = [];
  const between: number[] = [];
  countInto(bracket, removed, -1, removedBetween);
  countInto(bracket, added, 1, between);
  if (removedBetween.length + between.length === 0) return bracket;
  removedBetween.sort((a, b) => a - b);
  let next = 0;
  for (const value of old.between) {
    if (value === removedBetween[next]) next++;
    else between.push(value);
  }
  return { ...bracket, between: Float64Array.from(between).sort() };
}

/** The value at this index of the sorted column, if the bracket holds it. */
function valueIn(bracket: Bracket, index: number): number | undefined {
  if (index < bracket.belowLow || index >= bracket.upToHigh) return undefined;
  return index < bracket.upToLow ? bracket.low : (bracket.between[index - bracket.upToLow] ?? bracket.high);
}

function sortedSample(numbers: Float64Array): Float64Array {
  const step = Math.max(1, numbers.length / SAMPLE_LENGTH);
  const sample = new Float64Array(Math.min(numbers.length, SAMPLE_LENGTH));
  for (let index = 0; index < sample.length; index++) sample[index] = numbers[Math.floor(index * step)];
  return sample.filter(Number.isFinite).sort();
}

export class OrderStatistics {
  constructor(
    private readonly numbers: Float64Array,
    /** Keyed by the statistic that each was made for. */
    private readonly brackets: Map<string, Bracket> = new Map(),
  ) {}

  /** The statistics of `numbers`, which is this column with some values removed and others added. */
  patched(numbers: Float64Array, removed: Float64Array, added: Float64Array): OrderStatistics {
    const brackets = new Map(this.brackets);
    for (const [name, bracket] of brackets) brackets.set(name, adjustBracket(bracket, removed, added));
    return new OrderStatistics(numbers, brackets);
  }

  /** Undefined for a column with no finite value. */
  async summarize(pause: Pause): Promise<Summary | undefined> {
    const first = (await this.countsAt(-Number.MAX_VALUE, pause)).belowLow;
    const end = (await this.countsAt(Number.MAX_VALUE, pause)).upToLow;
    const firstPositive = (await this.countsAt(0, pause)).upToLow;
    if (first === end) return undefined;

    const valueAt = (name: string, index: number): Promise<number> =>
      this.select(name, index, (index - first) / (end - first), pause);
    const [low, median, high] = QUANTILES.map((fraction) => first + Math.ceil(fraction * (end - first)) - 1);
    return {
      min: await valueAt("min", first),
      low: await valueAt("low", low),
      median: await valueAt("median", median),
      high: await valueAt("high", high),
      max: await valueAt("max", end - 1),
      minPositive: firstPositive < end ? await valueAt("minPositive", firstPositive) : null,
    };
  }

  private async countsAt(value: number, pause: Pause): Promise<Bracket> {
    const bracket =
      this.brackets.get(String(value)) ?? (await fillBracket(this.numbers, value, value, pause));
    this.brackets.set(String(value), bracket);
    return bracket;
  }

  /** The value at `index` of the sorted column. `fraction` is that index's quantile among the finite values. */
  private async select(name: string, index: number, fraction: number, pause: Pause): Promise<number> {
    let sample: Float64Array | undefined;
    // The first bracket nearly always holds the value. The loop ends, since the widest holds every finite one.
    for (let margin = SAMPLE_MARGIN; ; margin *= 4) {
      for (const bracket of this.brackets.values()) {
        const value = valueIn(bracket, index);
        if (value !== undefined) return value;
      }
      sample ??= sortedSample(this.numbers);
      const middle = Math.floor(fraction * sample.length);
      const low = sample[middle - margin] ?? -Number.MAX_VALUE;
      const high = sample[middle + margin] ?? Number.MAX_VALUE;
      this.brackets.set(name, await fillBracket(this.numbers, low, high, pause));
    }
  }
}
