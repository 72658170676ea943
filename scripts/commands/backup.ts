import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import { InputError } from "../../core/errors.js";
import { writeBackup } from "../../server/jobs/backup/backup.js";
import { type BackupFlags, describeContents, runTransfer } from "../terminal/backup-command.js";
import { databaseOption, dataOption } from "../terminal/options.js";

async function backup(file: string, flags: BackupFlags): Promise<void> {
  // Opening it would create it, and a mistyped --data would give an empty backup.
  if (!flags.database && !existsSync(join(flags.data, "database"))) {
    throw new InputError(`${flags.data} holds no database. Give --data or --database as you do to serve.`);
  }
  const summary = await runTransfer(writeBackup, file, flags);
  console.log(`Saved to ${file}:\n${describeContents(summary)}`);
}

export function register(program: Command): void {
  program
    .command("backup")
    .description("save the imported layers, photos and settings to one file")
    .argument("<file>")
    .option("--replace", "overwrite an earlier backup of that name")
    .addOption(dataOption())
    .addOption(databaseOption())
    .action(backup);
}
