// A PostgreSQL server of a test's own, which it may stop and start.
import { chmodSync } from "node:fs";
import { join } from "node:path";
import { runProgram } from "./command.js";
import { postgresBinDir } from "./needs.js";
import { freePort } from "./processes.js";
import { scratchDir } from "./scratch.js";

/** PostgreSQL and PgBouncer refuse to run as root. */
export const UNPRIVILEGED = process.getuid?.() === 0 ? { uid: 65_534, gid: 65_534, cwd: "/" } : {};

export function sharedScratchDir() {
  const folder = scratchDir();
  chmodSync(folder, 0o777);
  return folder;
}

async function runTool(name, args) {
  const { status, stderr } = await runProgram(join(postgresBinDir(), name), args, UNPRIVILEGED);
  if (status !== 0) throw new Error(`${name} failed: ${stderr}`);
}

/** With a primary, it is a streaming replica of that. The caller stops it. */
export async function startPostgres(primary) {
  const folder = sharedScratchDir();
  const data = join(folder, "data");
  const port = await freePort();
  if (primary) await runTool("pg_basebackup", ["-d", primary.url, "-D", data, "-R", "-N", "-c", "fast"]);
  else
    await runTool("initdb", ["-D", data, "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "-N"]);
  const options = `-h 127.0.0.1 -p ${port} -k ${folder} -c fsync=off`;
  const server = {
    url: `postgres://postgres:secret-word@127.0.0.1:${port}/postgres`,
    start: () => runTool("pg_ctl", ["start", "-w", "-D", data, "-l", join(folder, "log"), "-o", options]),
    stop: () => runTool("pg_ctl", ["stop", "-w", "-D", data, "-m", "immediate"]),
  };
  await server.start();
  return server;
}
