import { type Command, Option } from "commander";
import { InputError, UsageError } from "../../core/errors.js";
import { removeLayer } from "../../server/catalogue/imported/store.js";
import { removeTileSet, withInventory } from "../../server/run/inventory.js";
import { addDatabaseOptions, type DatabaseFlags } from "../terminal/options.js";

function remove(name: string, flags: DatabaseFlags & { kind?: "layer" | "tiles" }): Promise<void> {
  return withInventory(
    { dataDir: flags.data, url: flags.database },
    async ({ layers, tileSets, database }) => {
      const tileSet = flags.kind === "layer" ? undefined : tileSets.find((set) => set.name === name);
      if (tileSet && !flags.kind && layers.some((layer) => layer.id === name)) {
        throw new UsageError(`"${name}" is both a layer and a tile set. Add --kind layer or --kind tiles.`);
      }
      if (tileSet) {
        removeTileSet(tileSet);
        console.log(`Removed the tile set ${name}.`);
      } else if (flags.kind !== "tiles" && database && (await removeLayer(database, name))) {
        console.log(`Removed the layer ${name}.`);
      } else {
        throw new InputError(`There is no "${name}" to remove. \`mapsift list\` shows what there is.`);
      }
    },
  );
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
