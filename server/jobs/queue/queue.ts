// The pg-boss queue that tiling jobs wait in.

import PgBoss from "pg-boss";
import { errorCode, errorMessage, InputError, UsageError } from "../../../core/errors.js";
import { serverEngine } from "../../database/engines.js";
import { isUnavailable, SQLSTATE, unavailable } from "../../database/failures.js";
import { type Statement, toNative } from "../../database/sql.js";

export const QUEUE = "tiles";
const SCHEMA = "mapsift_queue";
/** pg-boss's own table. Its version is pinned, and a test checks what jobs.ts assumes of the columns. */
export const JOB_TABLE = `${SCHEMA}.job`;
/** How often pg-boss looks for the jobs of workers that have died. */
const MAINTENANCE_SECONDS = 2;

export interface Queue {
  readonly boss: PgBoss;
  /** For messages. It holds no password. */
  readonly description: string;
  /** For the few things that pg-boss has no call for. */
  query<Row>(statement: Statement): Promise<Row[]>;
  close(): Promise<void>;
}

export function requireServer(url: string | undefined): string {
  if (url) return url;
  throw new UsageError(
    "The queue needs a PostgreSQL server that every worker can reach, and the embedded database serves only this machine. " +
      "Give --database postgres://user:password@host/name, or tile without --queue, which uses every core here.",
  );
}

export async function openQueue(url: string | undefined): Promise<Queue> {
  const engine = serverEngine(requireServer(url));
  const { description } = engine;
  const boss = new PgBoss({
    ...((await engine.clientConfig()) as PgBoss.DatabaseOptions),
    application_name: "mapsift queue",
    schema: SCHEMA,
    max: 3,
    schedule: false,
    maintenanceIntervalSeconds: MAINTENANCE_SECONDS,
  });
  // These come from idle connections and from maintenance, both of which recover by themselves.
  boss.on("error", () => {});
  const close = (): Promise<void> => boss.stop({ graceful: false });
  try {
    await boss.start();
    if (!(await boss.getQueue(QUEUE))) await boss.createQueue(QUEUE);
  } catch (error) {
    await close();
    if (isUnavailable(error)) throw unavailable(description, error);
    const fix =
      errorCode(error) === SQLSTATE.insufficientPrivilege
        ? `The role must be able to create and write the schema ${SCHEMA}.`
        : "Check --database.";
    throw new InputError(`Cannot open the queue in ${description}: ${errorMessage(error)}. ${fix}`, {
      cause: error,
    });
  }
  return {
    boss,
    description,
    close,
    async query(statement) {
      const { text, values } = toNative(statement);
      return (await boss.getDb().executeSql(text, values)).rows;
    },
  };
}
