// The two ways to reach PostGIS. Everything above these is one code path.
import { once } from "node:events";
import { connect, type Socket } from "node:net";
import pg from "pg";
import { UsageError } from "../../core/errors.js";
import type { Database } from "./database.js";
import { EngineLease } from "./embedded/lease.js";

const CONNECT_TIMEOUT_MS = 8000;

export interface Engine {
  readonly kind: Database["engine"];
  /** For messages. It holds no password. */
  readonly description: string;
  start(): Promise<void>;
  /** The settings of one new connection. */
  clientConfig(): Promise<pg.ClientConfig>;
  /** A new socket to this client's server, on which to send a CancelRequest. */
  cancelSocket(client: pg.Client): Promise<Socket>;
  stop(): Promise<void>;
}

export function serverEngine(url: string): Engine {
  let target: pg.Client;
  try {
    if (!/^(postgres|postgresql|socket):/.test(url)) throw new Error("not a PostgreSQL URL");
    target = new pg.Client(url);
  } catch {
    throw new UsageError(
      "--database (or DATABASE_URL) must look like postgres://user:password@host:5432/name.",
    );
  }
  return {
    kind: "server",
    description: `the database "${target.database}" at ${target.host}:${target.port}`,
    start: () => Promise.resolve(),
    stop: () => Promise.resolve(),
    clientConfig: async () => ({
      connectionString: url,
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      keepAlive: true,
      fallback_application_name: "mapsift",
    }),
    async cancelSocket({ host, port }) {
      const socket = host.startsWith("/") ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, host);
      await once(socket, "connect");
      return socket.on("error", () => socket.destroy());
    },
  };
}

export function embeddedEngine(dataDir: string): Engine {
  const lease = new EngineLease(dataDir);
  return {
    kind: "embedded",
    description: "the embedded database",
    start: () => lease.hold(),
    stop: () => lease.release(),
    cancelSocket: () => lease.connect(),
    async clientConfig() {
      const socket = await lease.connect();
      // pg expects to open the socket itself.
      socket.connect = () => {
        process.nextTick(() => socket.emit("connect"));
        return socket;
      };
      return { stream: () => socket, user: "postgres", database: "postgres", ssl: false };
    },
  };
}
