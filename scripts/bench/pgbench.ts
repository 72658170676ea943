import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { errorCode, InputError } from "../../core/errors.js";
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
  const env = { ...process.env, PGOPTIONS: "-c jit=off" };
  const { stdout } = await promisify(execFile)("pgbench", flags, { env }).catch((error) => {
    throw errorCode(error) === "ENOENT"
      ? new InputError("Install pgbench, which comes with PostgreSQL.")
      : error;
  });
  return Number(/tps = ([\d.]+)/.exec(stdout)?.[1]);
}
