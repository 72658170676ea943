// Runs the built command as a user would.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { builtPath } from "../../core/io/built-path.js";

export const CLI = builtPath("scripts/mapsift.js");

/** Starts a program. `output` grows as it runs, and `finished` gives it with the exit status. */
export function startProgram(program, args, { env = {}, ...options } = {}) {
  const unset = {
    DATABASE_URL: undefined,
    MAPSIFT_DATA: undefined,
    MAPSIFT_ADMIN_TOKEN: undefined,
    PORT: undefined,
  };
  const child = spawn(program, args, { ...options, env: { ...process.env, ...unset, ...env } });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  const finished = once(child, "close").then(([status, signal]) => ({ status, signal, ...output }));
  return { child, output, finished };
}

/** Gives `{ status, stdout, stderr }`, and leaves the event loop free for a server in the same test. */
export function runProgram(program, args, options) {
  return startProgram(program, args, options).finished;
}

export function startMapsift(args, { cli = CLI, ...options } = {}) {
  return startProgram(process.execPath, [cli, ...args], options);
}

export function mapsift(args, options) {
  return startMapsift(args, options).finished;
}

/** Throws with the command's own words unless it exits with 0. */
export async function succeed(args, options?) {
  const result = await mapsift(args, options);
  if (result.status !== 0)
    throw new Error(`mapsift ${args[0]} exited with ${result.status}: ${result.stderr}`);
  return result;
}
