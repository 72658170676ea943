// Runs a program to its end, and measures it from outside.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { errorCode, InputError } from "../../core/errors.js";

const SAMPLE_MS = 100;

export interface Measured {
  seconds: number;
  /** The sum of the peaks of the process and its children. Zero where there is no /proc. */
  peakMebibytes: number;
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

export async function timedRun(program: string, args: string[]): Promise<Measured> {
  const startedAt = performance.now();
  const child = spawn(program, args, { stdio: ["ignore", "ignore", "pipe"] });
  let complaint = "";
  child.stderr.on("data", (text) => {
    complaint += text;
  });
  let peak = 0;
  const sampler = setInterval(() => {
    peak = Math.max(peak, peakKibibytes(String(child.pid)));
  }, SAMPLE_MS);
  try {
    const [status] = await once(child, "close");
    if (status !== 0) throw new InputError(`${program} failed: ${complaint.trim()}`);
    return { seconds: (performance.now() - startedAt) / 1000, peakMebibytes: peak / 1024 };
  } catch (error) {
    throw errorCode(error) === "ENOENT"
      ? new InputError(`${program} is not installed. See docs/benchmarks.md.`)
      : error;
  } finally {
    clearInterval(sampler);
  }
}
