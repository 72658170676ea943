// Runs mapsift and its peers as a user would, and measures them from outside.
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../core/errors.js";
import { builtPath } from "../../core/io/built-path.js";

const MEMORY_SAMPLE_MS = 100;

/** The built command, to which its arguments are added. */
export const MAPSIFT = [process.execPath, builtPath("scripts/mapsift.js")];

export interface Running {
  child: ChildProcess;
  /** Standard output and standard error, so far. */
  output(): string;
  /** Gives the exit status. */
  finished: Promise<number | null>;
  /** Polls until `check` gives a value, and throws if the program ends first. */
  waitFor<Value>(check: () => Value | Promise<Value>): Promise<NonNullable<Value>>;
  stop(): Promise<unknown>;
}

export interface Measured {
  seconds: number;
  /** The sum of the peaks of the process and its children. Zero where there is no /proc. */
  peakMebibytes: number;
  output: string;
}

/** The path of the first of these that is installed. Debian keeps servers off a user's PATH. */
export function findProgram(...names: string[]): string | undefined {
  const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin", "/usr/lib/cgi-bin"];
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

/** For a program that cannot be told to take any free port. */
export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

export function startProgram([name, ...args]: string[], env: NodeJS.ProcessEnv = {}): Running {
  const path = name.includes("/") ? name : findProgram(name);
  if (!path) throw new InputError(`${name} is not installed. See docs/benchmarks.md.`);
  const child = spawn(path, args, { env: { ...process.env, DATABASE_URL: undefined, ...env } });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream.on("data", (text) => {
      output += text;
    });
  }
  const finished = once(child, "close").then(([status]) => status);
  return {
    child,
    finished,
    output: () => output,
    async waitFor(check) {
      for (;;) {
        const value = await check();
        if (value) return value;
        if (child.exitCode !== null || child.signalCode) throw new InputError(`${name} ended: ${output}`);
        await sleep(50);
      }
    },
    stop() {
      child.kill();
      return finished;
    },
  };
}

function readProc(path: string): string {
  try {
    return readFileSync(`/proc/${path}`, "utf8");
  } catch {
    return "";
  }
}

function peakKibibytes(pid: string): number {
  const own = Number(/VmHWM:\s*(\d+)/.exec(readProc(`${pid}/status`))?.[1] ?? 0);
  const children = readProc(`${pid}/task/${pid}/children`).match(/\d+/g) ?? [];
  return children.reduce((sum, child) => sum + peakKibibytes(child), own);
}

/** Runs a program to its end, and throws if it fails. */
export async function runProgram(command: string[], env?: NodeJS.ProcessEnv): Promise<Measured> {
  const startedAt = performance.now();
  const { child, finished, output } = startProgram(command, env);
  let peak = 0;
  const sampler = setInterval(() => {
    peak = Math.max(peak, peakKibibytes(String(child.pid)));
  }, MEMORY_SAMPLE_MS);
  const status = await finished.finally(() => clearInterval(sampler));
  if (status !== 0) throw new InputError(`${command[0]} failed: ${output().trim()}`);
  return { seconds: (performance.now() - startedAt) / 1000, peakMebibytes: peak / 1024, output: output() };
}
