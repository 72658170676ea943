import { realpathSync } from "node:fs";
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

export { freePort } from "../../scripts/bench/programs.js";
