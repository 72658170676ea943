import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { runProgram } from "./programs.js";
import type { Bench } from "./suite.js";

/** How many times a second pgbench runs a script: prepared and without JIT, which is its quickest. */
export async function pgbenchRate(
  bench: Bench,
  url: string,
  script: string,
  { clients, seconds }: { clients: number; seconds: number },
): Promise<number> {
  const path = join(bench.scratchDir, "pgbench.sql");
  writeFileSync(path, `${script};\n`);
  const flags = ["-n", "-M", "prepared", "-c", `${clients}`, "-T", `${seconds}`, "-f", path, url];
  const { output } = await runProgram(["pgbench", ...flags], { PGOPTIONS: "-c jit=off" });
  return Number(/tps = ([\d.]+)/.exec(output)?.[1]);
}
