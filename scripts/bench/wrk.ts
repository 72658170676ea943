import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { runProgram } from "./programs.js";
import type { Bench } from "./suite.js";

export interface Load {
  connections: number;
  seconds: number;
}

export interface Rate {
  perSecond: number;
  /** The 99th percentile of latency as wrk prints it, such as 1.20ms. */
  p99: string;
}

let scriptCount = 0;

/** Asks for `paths` in turn, over and over. Any answer but a success fails the run. */
export async function measure(bench: Bench, origin: string, paths: string[], load: Load): Promise<Rate> {
  const script = join(bench.scratchDir, `load-${scriptCount++}.lua`);
  writeFileSync(
    script,
    `local paths = {${paths.map((path) => JSON.stringify(path)).join(",")}}
     local sent = 0
     function request() sent = sent + 1; return wrk.format("GET", paths[sent % #paths + 1]) end`,
  );
  const flags = ["-t1", `-c${load.connections}`, `-d${load.seconds}s`, "--timeout=30s", "--latency"];
  const { output } = await runProgram(["wrk", ...flags, "-s", script, origin]);
  if (/Non-2xx|Socket errors/.test(output)) throw new Error(`Requests to ${origin} failed:\n${output}`);
  return {
    perSecond: Number(/Requests\/sec:\s*(\S+)/.exec(output)?.[1]),
    p99: String(/^\s*99%\s*(\S+)/m.exec(output)?.[1]),
  };
}
