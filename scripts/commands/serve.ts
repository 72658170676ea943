import type { Command } from "commander";
import { addServeOptions, type ServeFlags, serveUntilSignal, startServing } from "../terminal/serving.js";

async function serve(flags: ServeFlags): Promise<void> {
  const server = await startServing(flags, process.env.MAPSIFT_ADMIN_TOKEN);
  await serveUntilSignal(server, async () => {
    // The embedded engine takes seconds to open, and the page and the imagery do not wait for it.
    if (flags.database) await server.ready;
    console.log(`Serving the map at ${server.url}`);
    await server.ready;
  });
}

export function register(program: Command): void {
  const description = "serve the map, the API and the imagery";
  addServeOptions(program.command("serve").description(description)).action(serve);
}
