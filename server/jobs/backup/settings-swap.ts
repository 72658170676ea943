import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { SETTINGS_FILE } from "../../settings/file.js";

function writeWhole(path: string, bytes: Buffer): void {
  writeFileSync(`${path}.partial`, bytes, { flush: true });
  renameSync(`${path}.partial`, path);
}

/** Puts a backup's settings in place, keeps the former ones beside them, and gives what undoes it. */
export function swapSettings(dataDir: string, restored: Buffer, former: Buffer | undefined): () => void {
  const path = join(dataDir, SETTINGS_FILE);
  mkdirSync(dataDir, { recursive: true });
  if (former) writeWhole(`${path}.before-restore`, former);
  writeWhole(path, restored);
  return () => (former ? writeWhole(path, former) : rmSync(path));
}
