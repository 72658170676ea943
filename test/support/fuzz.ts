import fc from "fast-check";

/**
 * Options for `fc.assert`: a quick seeded run, or with MAPSIFT_FUZZ_SECONDS a run of that length on a new
 * seed. Add `--testTimeout=0` to the latter.
 */
export function fuzzOptions(quickRuns = 300) {
  const seconds = Number(process.env.MAPSIFT_FUZZ_SECONDS);
  if (!seconds) return { seed: 1, numRuns: quickRuns };
  return { numRuns: Number.MAX_SAFE_INTEGER, plugins: [fc.interruptAfterTimeLimit(seconds * 1000)] };
}
