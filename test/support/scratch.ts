import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";

const folders = [];

afterAll(() => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
});

/** An empty folder that is removed when the test file ends. */
export function scratchDir() {
  folders.push(mkdtempSync(join(tmpdir(), "mapsift-test-")));
  return folders.at(-1);
}
