// What `backup` and `restore` have in common.

import { counted } from "../../core/text/counts.js";
import type { Database } from "../../server/database/database.js";
import { withDatabase } from "../../server/database/open.js";
import type { BackupOptions, BackupSummary } from "../../server/jobs/backup/backup.js";
import { interruption } from "./interruption.js";
import type { DatabaseFlags } from "./options.js";
import { startProgress } from "./progress.js";

export interface BackupFlags extends DatabaseFlags {
  replace?: boolean;
}

type Transfer = (database: Database, path: string, options: BackupOptions) => Promise<BackupSummary>;

export async function runTransfer(
  transfer: Transfer,
  path: string,
  flags: BackupFlags,
): Promise<BackupSummary> {
  const progress = startProgress("features");
  const options: BackupOptions = {
    dataDir: flags.data,
    replace: flags.replace,
    signal: interruption(),
    onProgress: progress.update,
    onWarning: (message) => console.error(`warning: ${message}`),
  };
  try {
    return await withDatabase(
      { dataDir: flags.data, url: flags.database, signal: options.signal },
      (database) => transfer(database, path, options),
    );
  } finally {
    progress.finish();
  }
}

/** One indented line for each thing. */
export function describeContents({ layers, photoCount, hasSettings }: BackupSummary): string {
  const lines = layers.map(({ id, featureCount }) => `${id}: ${counted(featureCount, "feature")}`);
  if (layers.length === 0) lines.push("no layers");
  lines.push(counted(photoCount, "photo"), hasSettings ? "the settings" : "no settings");
  return lines.map((line) => `  ${line}`).join("\n");
}
