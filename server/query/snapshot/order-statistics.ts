// The same summary of a column as percentile_disc gives, with no sort of the whole. A sample suggests a narrow
// window of values around each one that is wanted, and a pass fills it. After an edit the windows are adjusted
// by the few values that changed, and nearly always still hold what is wanted.
import { QUANTILES, type Summary } from "../rows/bins.js";
import { inSlices, type Pause } from "../rows/slices.js";

const SAMPLE_LENGTH = 8192;
/** Four standard deviations of the place of the sample's median. */
const SAMPLE_MARGIN = 180;

/** Infinite values are counted too, and nulls are not. */
interface Window {
  low: number;
  high: number;
  belowLow: number;
  upToLow: number;
  upToHigh: number;
  /** The values strictly between the ends, in order. */
  between: Float64Array;
}

/** Adds values to the window's counts, or takes them away, and notes those between its ends. */
function tally(window: Window, numbers: Float64Array, sign: number, between: number[]): void {
  const { low, high } = window;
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
  window.belowLow += sign * belowLow;
  window.upToLow += sign * upToLow;
  window.upToHigh += sign * upToHigh;
}

async function fillWindow(numbers: Float64Array, low: number, high: number, pause: Pause): Promise<Window> {
  const window = { low, high, belowLow: 0, upToLow: 0, upToHigh: 0, between: new Float64Array() };
  const between: number[] = [];
  await inSlices(numbers.length, pause, (start, end) =>
    tally(window, numbers.subarray(start, end), 1, between),
  );
  return { ...window, between: Float64Array.from(between).sort() };
}

function adjustWindow(old: Window, removed: Float64Array, added: Float64Array): Window {
  const window = { ...old };
  const gone: number[] = [];
  const come: number[] = [];
  tally(window, removed, -1, gone);
  tally(window, added, 1, come);
  if (gone.length + come.length === 0) return window;
  gone.sort((a, b) => a - b);
  let next = 0;
  for (const value of old.between) {
    if (value === gone[next]) next++;
    else come.push(value);
  }
  return { ...window, between: Float64Array.from(come).sort() };
}

/** The value at this index of the sorted column, if the window holds it. */
function valueIn(window: Window, index: number): number | undefined {
  if (index < window.belowLow || index >= window.upToHigh) return undefined;
  return index < window.upToLow ? window.low : (window.between[index - window.upToLow] ?? window.high);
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
    /** By what each was made for. */
    private readonly windows: Map<string, Window> = new Map(),
  ) {}

  /** For the column that results from taking some values out of this one and putting others in. */
  after(numbers: Float64Array, removed: Float64Array, added: Float64Array): OrderStatistics {
    const windows = new Map(this.windows);
    for (const [name, window] of windows) windows.set(name, adjustWindow(window, removed, added));
    return new OrderStatistics(numbers, windows);
  }

  /** Nothing for a column with no finite value. */
  async summarise(pause: Pause): Promise<Summary | undefined> {
    const first = (await this.countsAt(-Number.MAX_VALUE, pause)).belowLow;
    const end = (await this.countsAt(Number.MAX_VALUE, pause)).upToLow;
    const firstPositive = (await this.countsAt(0, pause)).upToLow;
    if (first === end) return undefined;

    const valueAt = (name: string, index: number): Promise<number> =>
      this.select(name, index, (index - first) / (end - first), pause);
    const [low, median, high] = QUANTILES.map((share) => first + Math.ceil(share * (end - first)) - 1);
    return {
      min: await valueAt("min", first),
      low: await valueAt("low", low),
      median: await valueAt("median", median),
      high: await valueAt("high", high),
      max: await valueAt("max", end - 1),
      leastPositive: firstPositive < end ? await valueAt("least positive", firstPositive) : null,
    };
  }

  private async countsAt(value: number, pause: Pause): Promise<Window> {
    const window = this.windows.get(String(value)) ?? (await fillWindow(this.numbers, value, value, pause));
    this.windows.set(String(value), window);
    return window;
  }

  /** `share` is how far through the finite values the index lies. */
  private async select(name: string, index: number, share: number, pause: Pause): Promise<number> {
    let sample: Float64Array | undefined;
    // The first window nearly always holds the value, and the widest holds every finite one.
    for (let margin = SAMPLE_MARGIN; ; margin *= 4) {
      for (const window of this.windows.values()) {
        const value = valueIn(window, index);
        if (value !== undefined) return value;
      }
      sample ??= sortedSample(this.numbers);
      const middle = Math.floor(share * sample.length);
      const low = sample[middle - margin] ?? -Number.MAX_VALUE;
      const high = sample[middle + margin] ?? Number.MAX_VALUE;
      this.windows.set(name, await fillWindow(this.numbers, low, high, pause));
    }
  }
}
