import type { Command } from "commander";
import { counted } from "../../core/text/counts.js";
import type { Inventory } from "../../server/run/inventory.js";
import { addDatabaseOptions, type DatabaseFlags } from "../terminal/options.js";

function toJson({ layers, tileSets }: Inventory): object[] {
  return [
    ...layers.map((layer) => ({
      name: layer.id,
      kind: "layer",
      title: layer.title,
      geometry: layer.geometry.kind,
      features: layer.estimatedCount,
      bounds: layer.extent,
      fields: layer.fields.map(({ name, type }) => ({ name, type })),
    })),
    ...tileSets.map(({ name, title, lonLatBounds, tiles, path }) => ({
      name,
      kind: "tiles",
      title,
      format: tiles.format,
      minZoom: tiles.minZoom,
      maxZoom: tiles.maxZoom,
      bounds: lonLatBounds,
      path,
    })),
  ];
}

function toLines({ layers, tileSets }: Inventory): string[] {
  const rows = [
    ...layers.map(({ id, estimatedCount: count, geometry: { kind } }) => {
      const noun = kind === "mixed" ? "feature" : kind;
      return [id, `layer  ${counted(count, noun)}`];
    }),
    ...tileSets.map(({ name, tiles }) => [
      name,
      `tiles  ${tiles.format}, zooms ${tiles.minZoom}-${tiles.maxZoom}`,
    ]),
  ];
  const width = Math.max(...rows.map(([name]) => name.length));
  return rows.map(([name, summary]) => `${name.padEnd(width)}  ${summary}`);
}

async function list(flags: DatabaseFlags & { json?: boolean }): Promise<void> {
  const { withInventory } = await import("../../server/run/inventory.js");
  await withInventory({ dataDir: flags.data, url: flags.database }, (inventory) => {
    const lines = toLines(inventory);
    if (flags.json) console.log(JSON.stringify(toJson(inventory), null, 2));
    else if (lines.length > 0) console.log(lines.join("\n"));
    else
      console.error(
        `There is nothing yet in ${flags.data}. Add a layer with \`mapsift import\`, or imagery with \`mapsift tile\`.`,
      );
  });
}

export function register(program: Command): void {
  const command = program
    .command("list")
    .description("list the imported layers and the tile sets")
    .option("--json", "print JSON");
  addDatabaseOptions(command).action(list);
}
