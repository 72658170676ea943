import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { writeWhole } from "../../../core/io/write-whole.js";
import { SETTINGS_FILE } from "../../settings/file.js";

/** Puts a backup's settings in place, keeps the former ones beside them, and gives what undoes it. */
export function swapSettings(dataDir: string, restored: Buffer, former: Buffer | undefined): () => void {
  const path = join(dataDir, SETTINGS_FILE);
  const write = (to: string, bytes: Buffer): void => writeWhole(to, bytes, dataDir, { flush: true });
  mkdirSync(dataDir, { recursive: true });
  if (former) write(`${path}.before-restore`, former);
  write(path, restored);
  return () => (former ? write(path, former) : rmSync(path));
}
