import type { Command } from "commander";
import { withThreads } from "../../tiles/pyramid/threads.js";
import { addDatabaseOptions } from "../terminal/options.js";
import { addSourceOptions } from "../terminal/source-options.js";
import { addTileOptions, type TileFlags } from "../terminal/tile-options.js";
import { addWmsOptions } from "../terminal/wms-options.js";

function tile(paths: string[], flags: TileFlags): Promise<void> {
  // The threads start first, and load their code while this one loads its own.
  return withThreads(flags.queue || flags.dryRun ? 0 : flags.processes, async (threads) => {
    const { runTile } = await import("../terminal/tile-run.js");
    await runTile(paths, flags, threads);
  });
}

export function register(program: Command): void {
  const command = program
    .command("tile")
    .description("cut rasters or a WMS into map tiles")
    .usage("[options] INPUT [OUTPUT]\n       mapsift tile [options] INPUT... -o OUTPUT")
    .argument("<paths...>", "rasters (files or URLs) or one WMS, then the output");
  addDatabaseOptions(addSourceOptions(addTileOptions(command)));
  addWmsOptions(command).action(tile);
}
