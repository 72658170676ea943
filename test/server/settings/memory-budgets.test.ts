import { afterEach, describe, expect, test, vi } from "vitest";
import { snapshotBudgetBytes, tileCacheBytes } from "../../../server/settings/memory-budgets.js";

afterEach(() => vi.unstubAllEnvs());

describe.each([
  ["MAPSIFT_SNAPSHOT_MIB", snapshotBudgetBytes, 2048],
  ["MAPSIFT_TILE_CACHE_MIB", tileCacheBytes, 128],
])("%s", (variable, read, maxDefaultMib) => {
  test.each([0, 16, 100_000])("takes %i MiB", (mib) => {
    vi.stubEnv(variable, String(mib));
    expect(read()).toBe(mib * 2 ** 20);
  });

  test("has a default when it is empty", () => {
    vi.stubEnv(variable, "");
    expect(read()).toBeGreaterThan(0);
    expect(read()).toBeLessThanOrEqual(maxDefaultMib * 2 ** 20);
  });

  test.each(["1GB", "-1", "1.5"])("refuses %s", (text) => {
    vi.stubEnv(variable, text);
    expect(read).toThrow(`${variable} is "${text}". Give a whole number of MiB`);
  });
});
