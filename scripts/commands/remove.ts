import { type Command, Option } from "commander";
import { InputError, UsageError } from "../../core/errors.js";
import { removeLayer } from "../../server/catalogue/imported/store.js";
import { addDatabaseOptions, type DatabaseFlags } from "../terminal/options.js";

async function remove(name: string, flags: DatabaseFlags & { kind?: "layer" | "tiles" }): Promise<void> {
  const { removeTileSet, withInventory } = await import("../../server/run/inventory.js");
  const { data: dataDir, database: url, kind } = flags;
  return withInventory({ dataDir, url }, async ({ layers, tileSets, database }) => {
    const tileSet = kind === "layer" ? undefined : tileSets.find((set) => set.name === name);
    if (tileSet && !kind && layers.some((layer) => layer.id === name)) {
      throw new UsageError(`"${name}" is both a layer and a tile set. Add --kind layer or --kind tiles.`);
    }
    if (tileSet) removeTileSet(tileSet);
    else if (kind === "tiles" || !database || !(await removeLayer(database, name))) {
      throw new InputError(`There is no "${name}" to remove. \`mapsift list\` shows what there is.`);
    }
    console.log(`Removed the ${tileSet ? "tile set" : "layer"} ${name}.`);
  });
}

export function register(program: Command): void {
  const command = program
    .command("remove")
    .description("delete an imported layer or a tile set")
    .argument("<name>")
    .addOption(
      new Option("--kind <kind>", "where a layer and a tile set share the name").choices(["layer", "tiles"]),
    );
  addDatabaseOptions(command).action(remove);
}
