// One HTTP server around the app.
import cluster from "node:cluster";
import { createServer, type Server } from "node:http";
import type { Logger } from "pino";
import { type AppOptions, createApp } from "./app.js";
import { drainServer, listen } from "./listen.js";
import { createLog, type LogLevel } from "./log.js";

/** The URL and the headers together. A drawn area of two thousand vertices fits. */
const MAX_HEADER_BYTES = 131_072;
/** Longer than the minute for which nginx and most load balancers keep an idle connection. */
const KEEP_ALIVE_MS = 75_000;

export interface ServerOptions extends Omit<AppOptions, "log"> {
  host: string;
  port: number;
  logLevel?: LogLevel;
  metricsPort?: number;
}

export interface RunningServer {
  url: string;
  /** Resolves once the database is open, and rejects if it cannot be. */
  ready: Promise<void>;
  /** Answers the requests in progress, then closes everything. */
  stop(): Promise<void>;
}

/** The query string and the headers are left out, as they may hold a visitor's position or a token. */
function logRequests(server: Server, log: Logger): void {
  server.on("request", (request, response) => {
    const startedAt = performance.now();
    const path = request.url?.split("?")[0];
    response.once("close", () => {
      const ms = Math.round(performance.now() - startedAt);
      log.debug({ method: request.method, path, status: response.statusCode, ms }, "request");
    });
  });
}

export async function startServer(options: ServerOptions): Promise<RunningServer> {
  const log = createLog(options.logLevel);
  const server = createServer({ maxHeaderSize: MAX_HEADER_BYTES, keepAliveTimeout: KEEP_ALIVE_MS });
  const servers = [server];
  try {
    if (log.isLevelEnabled("debug")) logRequests(server, log);
    if (options.metricsPort !== undefined) {
      const { measure, serveMetrics } = await import("./metrics.js");
      const read = measure(server);
      if (cluster.isPrimary) servers.push(await serveMetrics(options.host, options.metricsPort, read));
    }
    // The port comes first, so that a taken one is reported before a database is created.
    const url = await listen(server, options.host, options.port, "--port");
    const app = createApp({ ...options, log });
    server.on("request", app.listener);
    async function stop(): Promise<void> {
      app.drain();
      await Promise.all(servers.map(drainServer));
      await app.close();
    }
    return { url, ready: app.ready, stop };
  } catch (error) {
    for (const started of servers) started.close();
    throw error;
  }
}
