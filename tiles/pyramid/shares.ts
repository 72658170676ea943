/**
 * Deals out a list in unbroken stretches, as neighbours share source pixels that a thread has cached. Whoever
 * runs out takes the far half of the longest stretch left. Gives a function from a taker to its next item.
 */
export function shareOut<Item>(items: readonly Item[], takers: number): (taker: number) => Item | undefined {
  const edge = (taker: number): number => Math.floor((items.length * taker) / takers);
  const stretches = Array.from({ length: takers }, (_, taker) => ({
    next: edge(taker),
    end: edge(taker + 1),
  }));
  return (taker) => {
    const own = stretches[taker];
    if (own.next === own.end) {
      const longest = stretches.reduce((a, b) => (b.end - b.next > a.end - a.next ? b : a));
      const middle = Math.floor((longest.next + longest.end) / 2);
      [own.next, own.end] = [middle, longest.end];
      longest.end = middle;
    }
    return own.next < own.end ? items[own.next++] : undefined;
  };
}
