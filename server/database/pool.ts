import { createRequire } from "node:module";
import knex, { type Knex } from "knex";
import pg from "pg";
import type { Engine } from "./engines.js";

/** Past this wait for a free connection, the server is overloaded and says so. */
const ACQUIRE_TIMEOUT_MS = 30_000;
const { DATE, TIMESTAMP, TIMESTAMPTZ } = pg.types.builtins;

/** A JavaScript Date would shift a date by the local zone and drop microseconds. */
const types = new pg.TypeOverrides();
for (const oid of [DATE, TIMESTAMP, TIMESTAMPTZ]) types.setTypeParser(oid, (text) => text);

/** PgBouncer restores the first two on whichever connection it hands out. JIT only slows such short queries. */
const SESSION_SETTINGS = "set timezone = 'UTC'; set datestyle = 'ISO, YMD'; set jit = off";

const PostgresDialect: typeof Knex.Client = createRequire(import.meta.url)(
  "knex/lib/dialects/postgres/index.js",
);

/** A knex instance whose pool holds pg clients of this engine. */
export function createPool(engine: Engine, size: number): Knex {
  class EngineDialect extends PostgresDialect {
    async _acquireOnlyConnection(): Promise<pg.Client> {
      const client = new pg.Client({ ...(await engine.clientConfig()), types });
      const discard = (): void => discardConnection(client);
      client.on("error", discard).on("end", discard);
      await client.connect();
      await client.query(SESSION_SETTINGS).catch(async (error) => {
        await client.end();
        throw error;
      });
      return client;
    }
  }
  const silent = (): void => undefined;
  return knex({
    client: EngineDialect,
    connection: {},
    pool: { min: 0, max: size, idleTimeoutMillis: 120_000 },
    acquireConnectionTimeout: ACQUIRE_TIMEOUT_MS,
    // knex would put bound values into error messages, and log failures that also reach the caller.
    compileSqlOnError: false,
    log: { warn: silent, error: silent, deprecate: silent },
  });
}

/** Keeps the pool from handing this connection out again. */
export function discardConnection(client: pg.Client): void {
  Object.assign(client, { __knex__disposed: "The connection is closed." });
}
