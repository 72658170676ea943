import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const parent = dirname(dirname(fileURLToPath(import.meta.url)));
const dist = basename(parent) === "dist" ? parent : join(parent, "dist");

/** A path inside dist/. Threads and child processes start from there, also when tests load the source. */
export function builtPath(...parts: string[]): string {
  return join(dist, ...parts);
}
