import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { defineConfig } from "vitest/config";

const FILES = readdirSync("test", { recursive: true, encoding: "utf8" })
  .filter((name) => name.endsWith(".test.ts"))
  .map((name) => join("test", name).replaceAll("\\", "/"));

const uses = (file: string, pattern: RegExp): boolean => pattern.test(readFileSync(file, "utf8"));

/** Files that are slow as a whole are not even loaded. */
const QUICK_FILES = FILES.filter((file) => !uses(file, /@module-tag slow/));
/** A unit test starts no database, browser or command. */
const UNIT_FILES = QUICK_FILES.filter((file) => !uses(file, /support\/(site|postgres|browser|command)\.js/));

// `--mode full` runs everything, on both engines. Otherwise tests tagged `slow` are left out, and one engine is used.
export default defineConfig(({ mode }) => ({
  test: {
    include: { full: FILES, unit: UNIT_FILES }[mode] ?? QUICK_FILES,
    tags: [{ name: "slow", description: "Runs only with --mode full." }],
    tagsFilter: mode === "full" ? undefined : ["!slow"],
    globalSetup: ["test/support/global-setup.ts"],
    reporters: process.env.MAPSIFT_NO_SKIPS ? ["default", "./test/support/no-skips.ts"] : ["default"],
    // Tests start real databases, servers and browsers, often on a busy machine.
    testTimeout: 120_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
  },
}));
