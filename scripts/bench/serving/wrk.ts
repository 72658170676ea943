import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { errorCode, InputError } from "../../../core/errors.js";
import type { Bench } from "../suite.js";

export interface Load {
  connections: number;
  seconds: number;
}

export interface Rate {
  perSecond: number;
  /** As wrk prints it, such as 1.20ms. */
  slowestPercent: string;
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
  const flags = [
    "-t1",
    `-c${load.connections}`,
    `-d${load.seconds}s`,
    "--timeout=30s",
    "--latency",
    "-s",
    script,
  ];
  const { stdout } = await promisify(execFile)("wrk", [...flags, origin]).catch((error) => {
    throw errorCode(error) === "ENOENT"
      ? new InputError("wrk is not installed. See docs/benchmarks.md.")
      : error;
  });
  if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(`Requests to ${origin} failed:\n${stdout}`);
  return {
    perSecond: Number(/Requests\/sec:\s*(\S+)/.exec(stdout)?.[1]),
    slowestPercent: String(/^\s*99%\s*(\S+)/m.exec(stdout)?.[1]),
  };
}
