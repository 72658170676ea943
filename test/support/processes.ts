import { once } from "node:events";
import { realpathSync } from "node:fs";
import { createServer } from "node:net";
import { runProgram } from "./command.js";

async function processes() {
  const { stdout } = await runProgram("ps", ["-axww", "-o", "pid=,ppid=,command="]);
  return [...stdout.matchAll(/^\s*(\d+)\s+(\d+) (.*)$/gm)].map(([, pid, parent, command]) => ({
    pid: Number(pid),
    parent: Number(parent),
    command,
  }));
}

/** The processes of the embedded engine for one data folder. */
export async function enginePids(dataDir) {
  const ending = `engine-process.js ${realpathSync(dataDir)}/database`;
  return (await processes()).filter(({ command }) => command.endsWith(ending)).map(({ pid }) => pid);
}

export async function childPids(parentPid) {
  return (await processes()).filter(({ parent }) => parent === parentPid).map(({ pid }) => pid);
}

/** For a program that cannot be told to take any free port. */
export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}
