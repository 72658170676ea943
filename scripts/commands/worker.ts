import { availableParallelism } from "node:os";
import type { Command } from "commander";
import { counted } from "../../core/text/counts.js";
import { interruption } from "../terminal/interruption.js";
import { addDatabaseOptions, type DatabaseFlags } from "../terminal/options.js";
import { processesOption } from "../terminal/tile-options.js";

async function worker(flags: DatabaseFlags & { processes?: number }): Promise<void> {
  const { openQueue } = await import("../../server/jobs/queue/queue.js");
  const { serveQueue } = await import("../../server/jobs/queue/worker.js");
  const { processes: threads = availableParallelism() } = flags;
  const queue = await openQueue(flags.database);
  const signal = interruption();
  console.error(`Waiting for tiling jobs in ${queue.description}, with ${counted(threads, "thread")}.`);
  try {
    await serveQueue(queue, { threads, signal, log: console.error });
  } finally {
    await queue.close();
  }
}

export function register(program: Command): void {
  const command = program
    .command("worker")
    .description("do the jobs of `tile --queue` until stopped")
    .addOption(processesOption());
  addDatabaseOptions(command).action(worker);
}
