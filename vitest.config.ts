import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: ["test/support/global-setup.ts"],
    reporters: process.env.MAPSIFT_NO_SKIPS ? ["default", "./test/support/no-skips.ts"] : ["default"],
    // Tests start real databases, servers and browsers, often on a busy machine.
    testTimeout: 120_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
  },
});
