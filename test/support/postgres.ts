// A PostgreSQL server of a test's own, which it may stop and start.
import { chmodSync } from "node:fs";
import { startCluster } from "./cluster.js";
import { scratchDir } from "./scratch.js";

export { UNPRIVILEGED } from "./cluster.js";

export function sharedScratchDir() {
  const folder = scratchDir();
  chmodSync(folder, 0o777);
  return folder;
}

export function startPostgres(primary?) {
  return startCluster(sharedScratchDir(), primary);
}
