// Makes and runs a PostgreSQL cluster. It registers no hook, so the global set-up can use it too.
import { join } from "node:path";
import { runProgram } from "./command.js";
import { postgresBinDir } from "./needs.js";
import { freePort } from "./processes.js";

/** PostgreSQL and PgBouncer refuse to run as root. */
export const UNPRIVILEGED = process.getuid?.() === 0 ? { uid: 65_534, gid: 65_534, cwd: "/" } : {};

async function runTool(name, args) {
  const { status, stderr } = await runProgram(join(postgresBinDir(), name), args, UNPRIVILEGED);
  if (status !== 0) throw new Error(`${name} failed: ${stderr}`);
}

/** Anyone must be able to write `folder`. With a primary, it is a streaming replica of that. The caller stops it. */
export async function startCluster(folder, primary?) {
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
