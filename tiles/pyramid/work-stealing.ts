/**
 * Work stealing over a list. Each worker starts with one contiguous range, since neighbouring items use source
 * blocks that its thread has cached. A worker that runs out steals the far half of the longest range left.
 * Gives a function from a worker's index to its next item.
 */
export function createWorkStealer<Item>(
  items: readonly Item[],
  workers: number,
): (worker: number) => Item | undefined {
  const edge = (worker: number): number => Math.floor((items.length * worker) / workers);
  const ranges = Array.from({ length: workers }, (_, worker) => ({
    next: edge(worker),
    end: edge(worker + 1),
  }));
  return (worker) => {
    const own = ranges[worker];
    if (own.next === own.end) {
      const longest = ranges.reduce((a, b) => (b.end - b.next > a.end - a.next ? b : a));
      const middle = Math.floor((longest.next + longest.end) / 2);
      [own.next, own.end] = [middle, longest.end];
      longest.end = middle;
    }
    return own.next < own.end ? items[own.next++] : undefined;
  };
}
