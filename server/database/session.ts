// Runs statements on knex's connections, with a time limit and with cancellation.
import { pipeline } from "node:stream/promises";
import type { Knex } from "knex";
import type pg from "pg";
import copyStreams from "pg-copy-streams";
import { type QueryOptions, QueryTimeoutError, type Session } from "./database.js";
import { CANCEL_CODE, openingMessage } from "./embedded/wire.js";
import type { Engine } from "./engines.js";
import { explainFailure, isUnavailable, unavailable } from "./failures.js";
import { dropConnection } from "./pool.js";
import { type Statement, toNative } from "./sql.js";

/** A connection that has not answered a cancellation by then is taken for dead. */
const CANCEL_WAIT_MS = 15_000;

/** pg keeps the key that a CancelRequest must quote, but its types leave it out. */
type Connection = pg.Client & { processID: number; secretKey: number };

/** Resolves once both the query and the request to stop it are over, so that it cannot hit the next query. */
async function cancel(engine: Engine, connection: Connection, query: Promise<unknown>): Promise<void> {
  const deadline = setTimeout(dropConnection, CANCEL_WAIT_MS, connection).unref();
  try {
    const socket = await engine.cancelSocket(connection);
    socket.setTimeout(CANCEL_WAIT_MS, () => socket.destroy());
    socket.write(openingMessage(CANCEL_CODE, connection.processID, connection.secretKey));
    await new Promise((resolve) => socket.resume().once("close", resolve));
  } catch {
    dropConnection(connection);
  }
  await query.catch(() => undefined);
  clearTimeout(deadline);
}

/** `knex` is the pool, or a transaction, whose client always gives the same connection. */
export function createSession(engine: Engine, knex: Knex, defaultTimeoutMs: number): Session {
  const acquire = (): Promise<Connection> =>
    knex.client.acquireConnection().catch((error: unknown) => {
      throw unavailable(engine.description, error);
    });
  const release = (connection: Connection): void => knex.client.releaseConnection(connection);

  function translateError(connection: Connection, error: unknown): unknown {
    // A FATAL error is the last message on its connection.
    if (isUnavailable(error) || (error as pg.DatabaseError).severity === "FATAL") dropConnection(connection);
    return explainFailure(engine.description, error);
  }

  async function query<Row>(statement: Statement, options: QueryOptions = {}): Promise<Row[]> {
    const { signal, arrays, timeoutMs = defaultTimeoutMs } = options;
    signal?.throwIfAborted();
    const config = { ...toNative(statement), rowMode: arrays ? "array" : undefined };
    const connection = await acquire();
    if (signal?.aborted) {
      release(connection);
      throw signal.reason;
    }

    const result = connection.query(config as pg.QueryConfig).catch((error) => {
      throw translateError(connection, error);
    });
    return new Promise((resolve, reject) => {
      let cancelling: Promise<void> | undefined;
      function stop(reason: unknown): void {
        cancelling ??= cancel(engine, connection, result);
        // A transaction's next statement is its rollback, which must not be the one that is cancelled.
        if (knex.isTransaction) void cancelling.then(() => reject(reason));
        else reject(reason);
      }
      const onAbort = (): void => stop(signal?.reason);
      const onTimeout = (): void =>
        stop(new QueryTimeoutError(`The query was stopped after ${timeoutMs / 1000} s.`));
      const timer = timeoutMs > 0 ? setTimeout(onTimeout, timeoutMs) : undefined;
      signal?.addEventListener("abort", onAbort);

      function finish(deliver: () => void): void {
        clearTimeout(timer);
        signal?.removeEventListener("abort", onAbort);
        if (cancelling) {
          void cancelling.then(() => release(connection));
          return;
        }
        release(connection);
        deliver();
      }
      result.then(
        ({ rows }) => finish(() => resolve(rows)),
        (error) => finish(() => reject(error)),
      );
    });
  }

  return {
    knex,
    query,
    async copyIn(statement, chunks) {
      const connection = await acquire();
      try {
        await pipeline(chunks, connection.query(copyStreams.from(toNative(statement).text)));
      } catch (error) {
        throw translateError(connection, error);
      } finally {
        release(connection);
      }
    },
    async *copyOut(statement) {
      const connection = await acquire();
      let isComplete = false;
      try {
        yield* connection.query(copyStreams.to(toNative(statement).text));
        isComplete = true;
      } catch (error) {
        throw translateError(connection, error);
      } finally {
        // The rest of an unread COPY would arrive as the answer to the next query.
        if (!isComplete) dropConnection(connection);
        release(connection);
      }
    },
  };
}
