import { availableParallelism } from "node:os";
import type { Command } from "commander";
import { openQueue } from "../../server/jobs/queue/queue.js";
import { serveQueue } from "../../server/jobs/queue/worker.js";
import { type DatabaseFlags, databaseOption, dataOption } from "../terminal/options.js";
import { processesOption } from "../terminal/tile-options.js";

async function worker(flags: DatabaseFlags & { processes?: number }): Promise<void> {
  const { processes: threads = availableParallelism() } = flags;
  const queue = await openQueue(flags.database);
  const stopping = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => stopping.abort());
  console.error(
    `Waiting for tiling jobs in ${queue.description}, with ${threads} thread${threads > 1 ? "s" : ""}.`,
  );
  try {
    await serveQueue(queue, { threads, signal: stopping.signal, log: console.error });
  } finally {
    await queue.close();
  }
}

export function register(program: Command): void {
  program
    .command("worker")
    .description("do the jobs of `tile --queue` until stopped")
    .addOption(processesOption())
    .addOption(dataOption())
    .addOption(databaseOption())
    .action(worker);
}
