// Prometheus metrics, on a port of their own so that they are never public by accident.
import { createServer, type Server } from "node:http";
import { AggregatorRegistry, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import { listen } from "./listen.js";

/** A fixed set of labels. Labels taken from the path would let clients create unlimited time series. */
const ROUTES: [string, RegExp][] = [
  ["imagery_tile", /^\/(tms|xyz)\/|^\/wmts/],
  ["wms", /^\/wms/],
  ["vector_tile", /^\/api\/collections\/[^/]+\/tiles/],
  ["facets", /^\/api\/collections\/[^/]+\/facets/],
  ["items", /^\/api\/collections\/[^/]+\/items/],
  ["events", /^\/api\/events/],
  ["api", /^\/api/],
];

/** Measures this process and its server. Returns a function that reads the metrics in Prometheus's text format. */
export function measure(server: Server): () => Promise<string> {
  const register = new Registry();
  collectDefaultMetrics({ register });
  const durations = new Histogram({
    name: "mapsift_request_duration_seconds",
    help: "Time to answer a request. Status 499 means that the caller hung up.",
    labelNames: ["route", "status"],
    buckets: [0.001, 0.005, 0.025, 0.1, 0.5, 2, 10],
    registers: [register],
  });
  const inProgress = new Gauge({
    name: "mapsift_requests_in_progress",
    help: "Requests being answered, event streams included.",
    registers: [register],
  });
  server.on("request", (request, response) => {
    const route = ROUTES.find(([, pattern]) => pattern.test(request.url ?? ""))?.[0] ?? "other";
    const stopTimer = durations.startTimer();
    inProgress.inc();
    response.once("close", () => {
      inProgress.dec();
      stopTimer({ route, status: response.writableFinished ? response.statusCode : 499 });
    });
  });
  // In a cluster's worker, an aggregator answers the primary's requests for these registries.
  AggregatorRegistry.setRegistries(register);
  new AggregatorRegistry();
  return () => register.metrics();
}

/** In a cluster's primary: returns a function that reads the sum of its workers' metrics. */
export function gatherFromWorkers(): () => Promise<string> {
  const aggregator = new AggregatorRegistry();
  return () => aggregator.clusterMetrics();
}

export async function serveMetrics(host: string, port: number, read: () => Promise<string>): Promise<Server> {
  const server = createServer((request, response) => {
    if (request.url !== "/metrics") {
      response.writeHead(404).end("The metrics are at /metrics.\n");
      return;
    }
    read().then(
      (text) => response.writeHead(200, { "Content-Type": Registry.PROMETHEUS_CONTENT_TYPE }).end(text),
      () => response.writeHead(503).end(),
    );
  });
  await listen(server, host, port, "--metrics-port");
  return server;
}
