import type { Command } from "commander";
import { withDatabase } from "../server/database/open.js";
import { removeLayer } from "../server/layers/store.js";
import { InputError } from "../tiles/errors.js";
import { type DatabaseFlags, databaseOption, dataOption } from "./terminal/options.js";

async function remove(name: string, flags: DatabaseFlags): Promise<void> {
  const options = { dataDir: flags.data, url: flags.database };
  if (!(await withDatabase(options, (database) => removeLayer(database, name)))) {
    throw new InputError(`There is no layer "${name}". \`mapsift list\` shows what there is.`);
  }
  console.log(`Removed the layer ${name}.`);
}

export function register(program: Command): void {
  program
    .command("remove")
    .description("remove an imported layer")
    .argument("<name>")
    .addOption(dataOption())
    .addOption(databaseOption())
    .action(remove);
}
