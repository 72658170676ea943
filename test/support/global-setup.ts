import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startCluster } from "./cluster.js";
import { missingNeeds, NOT_INSTALLABLE, postgresBinDir } from "./needs.js";

/** Where PostGIS is installed and no server is named, the tests get one. It is quicker than the embedded engine. */
async function startOwnServer() {
  const binDir = postgresBinDir();
  if (process.env.MAPSIFT_TEST_DATABASE || !binDir) return undefined;
  const shareDir = spawnSync(join(binDir, "pg_config"), ["--sharedir"], { encoding: "utf8" }).stdout?.trim();
  if (!existsSync(join(shareDir ?? "", "extension/postgis.control"))) return undefined;
  const folder = mkdtempSync(join(tmpdir(), "mapsift-test-"));
  chmodSync(folder, 0o777);
  const server = await startCluster(folder);
  process.env.MAPSIFT_TEST_DATABASE = server.url;
  return () => server.stop().finally(() => rmSync(folder, { recursive: true }));
}

export default async function setup({ config }) {
  execFileSync(process.execPath, ["scripts/build/build.js"], { stdio: "inherit" });
  const stopServer = config.mode === "unit" ? undefined : await startOwnServer();

  const missing = missingNeeds();
  const notice = `Not on this machine: ${missing.join(", ")}. See docs/development.md.`;
  if (process.env.MAPSIFT_NO_SKIPS && !missing.every((need) => NOT_INSTALLABLE.includes(need))) {
    await stopServer?.();
    throw new Error(notice);
  }
  return async () => {
    await stopServer?.();
    if (missing.length > 0) console.warn(`${notice} The tests that need them were skipped.`);
  };
}
