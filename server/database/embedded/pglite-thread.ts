// The thread in which PostgreSQL runs. A query blocks it, so only terminating the thread stops a query.
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { PGlite } from "@electric-sql/pglite";
import { postgis } from "@electric-sql/pglite-postgis";

/** Protocol messages to run, or what else to do. Each is answered with the bytes of the response. */
export type ThreadRequest = Uint8Array | "maintain" | "close";

const POSTGRESQL_MAJOR = "18";
const port = parentPort as MessagePort;
const folder: string = workerData;
const dataDir = join(folder, "pgdata");
/** Present while the database is first made, so that an interrupted start is begun again. */
const unfinishedMarker = join(folder, "unfinished");

function checkFormat(): void {
  const major = readFileSync(join(dataDir, "PG_VERSION"), "utf8").trim();
  if (major === POSTGRESQL_MAJOR) return;
  throw new Error(
    `it was made by PostgreSQL ${major}, and this mapsift has PostgreSQL ${POSTGRESQL_MAJOR}. ` +
      "Run `mapsift backup` with the release that made it, then `mapsift restore` into a new data folder",
  );
}

async function open(): Promise<PGlite> {
  const isNew = existsSync(unfinishedMarker) || !existsSync(dataDir);
  if (isNew) {
    writeFileSync(unfinishedMarker, "");
    rmSync(dataDir, { recursive: true, force: true });
  } else {
    checkFormat();
  }
  const tuning = [
    "work_mem=32MB",
    "maintenance_work_mem=128MB",
    "random_page_cost=1.1",
    "max_wal_size=256MB",
  ];
  const startParams = [...PGlite.defaultStartParams, ...tuning.flatMap((setting) => ["-c", setting])];
  const database = await PGlite.create({ dataDir, extensions: { postgis }, startParams });
  if (isNew) {
    await database.exec("create extension postgis; checkpoint");
    rmSync(unfinishedMarker);
  }
  return database;
}

const database = await open();

async function execute(request: Uint8Array): Promise<Buffer> {
  const chunks: Buffer[] = [];
  await database.execProtocolRawStream(request, { onRawData: (chunk) => chunks.push(Buffer.from(chunk)) });
  return Buffer.concat(chunks);
}

/** Does the work of the background processes that this build lacks. Without it the WAL grows for ever. */
async function maintain(): Promise<void> {
  await database.exec("select pg_stat_force_next_flush()");
  const { rows } = await database.query<{ name: string }>(
    "select relid::regclass::text as name from pg_stat_all_tables where n_dead_tup > 500 + n_live_tup / 5",
  );
  for (const { name } of rows) await database.exec(`vacuum analyze ${name}`);
  await database.exec("checkpoint");
}

port.on("message", async (request: ThreadRequest) => {
  if (request === "maintain") await maintain();
  if (request === "close") await database.close();
  port.postMessage(typeof request === "string" ? new Uint8Array() : await execute(request));
});
port.postMessage(new Uint8Array());
