// One process of `serve --workers`.
import { errorMessage, UsageError } from "../../core/errors.js";
import type { WorkerReport } from "./cluster.js";
import { startServer } from "./server.js";

function report(message: WorkerReport): void {
  process.send?.(message);
}

const starting = startServer(JSON.parse(process.env.MAPSIFT_WORKER_OPTIONS as string));

// Ctrl-C reaches every process, and the primary then sends SIGTERM. A service manager may send a second one.
process.on("SIGINT", () => undefined);
void new Promise((resolve) => process.on("SIGTERM", resolve))
  .then(async () => (await starting).stop())
  .finally(() => process.exit(0));

try {
  const server = await starting;
  report({ kind: "listening", url: server.url });
  await server.ready;
  report({ kind: "ready" });
} catch (error) {
  report({ kind: "failed", message: errorMessage(error), isUsage: error instanceof UsageError });
}
