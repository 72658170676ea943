// Chooses a histogram's edges from a summary of the whole layer, so that no filter moves them.

export const MAX_BINS = 40;
/** The quantiles of a summary's `low`, `median` and `high`. */
export const QUANTILES: readonly number[] = [0.01, 0.5, 0.99];

/** Describes a field's finite values. */
export interface Summary {
  min: number;
  low: number;
  median: number;
  high: number;
  max: number;
  minPositive: number | null;
}

export interface Binning {
  scale: "linear" | "log";
  /** At least two, ascending, and enclosing every value. */
  edges: number[];
}

/** Round numbers within one power of ten, in tenths, from the finest series to the coarsest. */
const LOG_SERIES = [[10, 15, 20, 30, 50, 70], [10, 20, 50], [10]];
const MAX_DECADES = 12;

/** digits × 10^exponent. Parsing gives the nearest double, which multiplying does not: 3 × 0.1 is not 0.3. */
function decimal(digits: number, exponent: number): number {
  return Number(`${digits}e${exponent}`);
}

function roundOutward(value: number, round: (value: number) => number): number {
  if (value === 0) return 0;
  const exponent = Math.floor(Math.log10(Math.abs(value))) - 1;
  return decimal(round(value / decimal(1, exponent)), exponent);
}

/** The range that gets even bins. Far outliers are left out of it, and get one wide bin on their side. */
export function inlierRange({ min, low, high, max }: Summary): [number, number] {
  const width = high - low;
  if (width === 0) return [min, max];
  return [low - min > width / 2 ? low : min, max - high > width / 2 ? high : max];
}

function evenEdges(from: number, to: number, integer: boolean): number[] {
  const roughStep = Math.max((to - from) / (MAX_BINS - 4) || Math.abs(to) / 10 || 1, integer ? 1 : 0);
  const exponent = Math.floor(Math.log10(roughStep));
  const digit = [1, 2, 5].find((candidate) => decimal(candidate, exponent) >= roughStep) ?? 10;
  const step = decimal(digit, exponent);
  const first = Math.floor(from / step + 1e-9);
  // A whole number on the last edge gets a bin of its own, so that 1 to 5 bedrooms are five bars.
  const last = integer ? Math.floor(to / step) + 1 : Math.max(first + 1, Math.ceil(to / step - 1e-9));
  const length = Math.min(last - first + 1, MAX_BINS - 1) || 0;
  return Array.from({ length }, (_, index) => decimal((first + index) * digit, exponent));
}

function logEdges(from: number, to: number, integer: boolean): number[] {
  const lastDecade = Math.floor(Math.log10(to));
  const firstDecade = Math.max(Math.floor(Math.log10(from)), lastDecade - MAX_DECADES);
  let edges: number[] = [];
  for (const series of LOG_SERIES) {
    const all: number[] = [];
    for (let decade = firstDecade; decade <= lastDecade + 1; decade++) {
      all.push(...series.map((tenths) => decimal(tenths, decade - 1)));
    }
    const round = integer ? all.filter(Number.isInteger) : all;
    edges = round.filter((_, index) => !(round[index + 1] <= from || round[index - 1] >= to));
    if (edges.length < MAX_BINS) break;
  }
  return edges;
}

/** Whether half of the rows would fall in the first tenth of a linear scale. */
function isSkewed({ low, median, high, max }: Summary, minPositive: number): boolean {
  const top = high > low ? high : max;
  return low >= 0 && max >= 50 * Math.max(low, minPositive) && median - low < (top - low) / 10;
}

export function numberBins(summary: Summary, integer: boolean): Binning {
  const { min, low, max, minPositive } = summary;
  const isLog = minPositive !== null && isSkewed(summary, minPositive);
  const inner = isLog
    ? logEdges(Math.max(low, minPositive), max, integer)
    : evenEdges(...inlierRange(summary), integer);
  // At the limits of doubles, round numbers overflow or coincide.
  const edges = [...new Set(inner.filter(Number.isFinite))];
  if (!(edges[0] <= min)) {
    const round = roundOutward(min, Math.floor);
    edges.unshift(Number.isFinite(round) && round <= min ? round : min);
  }
  if (edges.length === 1 || edges[edges.length - 1] < max) {
    const round = roundOutward(max, Math.ceil);
    edges.push(Number.isFinite(round) && round >= max ? round : max);
  }
  return { scale: isLog ? "log" : "linear", edges };
}
