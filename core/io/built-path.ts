import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

function packageRoot(folder: string): string {
  return existsSync(join(folder, "package.json")) ? folder : packageRoot(dirname(folder));
}

const dist = join(packageRoot(dirname(fileURLToPath(import.meta.url))), "dist");

/** A path inside dist/. Threads and child processes start from there, also when tests load the source. */
export function builtPath(...parts: string[]): string {
  return join(dist, ...parts);
}
