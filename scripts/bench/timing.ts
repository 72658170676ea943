/** The milliseconds of each of several runs, one after another. */
export async function timeEach(times: number, work: () => Promise<unknown>): Promise<number[]> {
  const milliseconds: number[] = [];
  while (milliseconds.length < times) {
    const start = performance.now();
    await work();
    milliseconds.push(performance.now() - start);
  }
  return milliseconds;
}

export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];
}

export function median(values: readonly number[]): number {
  return percentile(values, 0.5);
}
