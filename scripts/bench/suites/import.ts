// A million points from CSV to an indexed table, beside ogr2ogr with COPY.
import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { errorCode, InputError } from "../../../core/errors.js";
import { withDatabase } from "../../../server/database/open.js";
import { identifier, type Sql, sql } from "../../../server/database/sql.js";
import { pointsWorkload } from "../points-workload.js";
import type { Bench } from "../suite.js";

const ROWS = 1_000_000;
const ROUNDS = 3;
const MEMORY_TARGET_MIB = 300;
const PRINT_PEAK = `data:text/javascript,process.on("exit",()=>console.log("peak",process.resourceUsage().maxRSS))`;

interface Run {
  seconds: number;
  peakMib: number;
}

async function timed(program: string, args: string[]): Promise<Run> {
  const startedAt = performance.now();
  const env = { ...process.env, DATABASE_URL: undefined };
  const { stdout } = await promisify(execFile)(program, args, { env }).catch((error) => {
    throw errorCode(error) === "ENOENT" ? new InputError(`Install ${program}.`) : error;
  });
  return {
    seconds: (performance.now() - startedAt) / 1000,
    peakMib: Number(/peak (\d+)/.exec(stdout)?.[1]) / 1024,
  };
}

function ogr2ogr(csv: string, url: string): Promise<Run> {
  const opening = ["X_POSSIBLE_NAMES=lon", "Y_POSSIBLE_NAMES=lat", "AUTODETECT_TYPE=YES"];
  return timed("ogr2ogr", [
    ...["-f", "PostgreSQL", url.replace(/^postgres:/, "postgresql:"), csv, "-nln", "peer", "-overwrite"],
    ...opening.flatMap((option) => ["-oo", option]),
    ...["-a_srs", "EPSG:4326", "-lco", "GEOMETRY_NAME=geom", "--config", "PG_USE_COPY", "YES"],
  ]);
}

/** What must agree between two imports of the workload. */
function digest(dataDir: string, url: string | undefined, schema: string, table: string): Promise<string> {
  const name: Sql = identifier(schema, table);
  return withDatabase({ dataDir, url }, async (database) => {
    const [row] = await database.query(sql`
      select count(*) as rows, sum(price)::text as prices, count(rating) as rated, max(listed)::text as latest,
        count(*) filter (where wifi::text in ('true', '1')) as wifi, st_extent(geom)::text as extent,
        (select count(*) from pg_indexes where schemaname = ${schema} and tablename = ${table}) as indexes
      from ${name}`);
    return JSON.stringify(row);
  });
}

function median(runs: Run[]): number {
  return runs.map(({ seconds }) => seconds).sort((one, other) => one - other)[Math.floor(runs.length / 2)];
}

export async function run(bench: Bench): Promise<void> {
  const csv = await pointsWorkload(bench.workDir, ROWS);
  const url = await bench.createDatabase();
  const dataDir = join(bench.scratchDir, "data");
  const command = [
    "--import",
    PRINT_PEAK,
    bench.cliPath,
    "import",
    csv,
    "--layer",
    "points",
    "--replace",
    "--data",
    dataDir,
  ];

  const [ours, peer]: Run[][] = [[], []];
  for (let round = 0; round < (bench.full ? ROUNDS : 1); round++) {
    ours.push(await timed(process.execPath, [...command, "--database", url]));
    peer.push(await ogr2ogr(csv, url));
  }
  // Creating the embedded database is no part of an import.
  await withDatabase({ dataDir }, async () => undefined);
  const embedded = await timed(process.execPath, command);

  const expected = await digest(dataDir, url, "public", "peer");
  for (const engineUrl of [url, undefined]) {
    const found = await digest(dataDir, engineUrl, "mapsift_data", "points");
    if (found !== expected) throw new Error(`The imports differ: ${found} against ogr2ogr's ${expected}`);
  }

  const against = (seconds: number): { ours: string; peer: string; ratio: string } => ({
    ours: `${seconds.toFixed(1)} s`,
    peer: `ogr2ogr ${median(peer).toFixed(1)} s`,
    ratio: `${(median(peer) / seconds).toFixed(2)}× its speed`,
  });
  const peakMib = Math.max(...ours.map((one) => one.peakMib));
  bench.report({
    name: "1,000,000 points, server",
    ...against(median(ours)),
    target: { text: "no slower", met: median(ours) <= median(peer) },
  });
  bench.report({
    name: "peak memory, server",
    ours: `${peakMib.toFixed(0)} MiB`,
    target: { text: `under ${MEMORY_TARGET_MIB} MiB`, met: peakMib < MEMORY_TARGET_MIB },
  });
  bench.report({ name: "1,000,000 points, embedded, with its start", ...against(embedded.seconds) });
  bench.report({
    name: "peak memory, embedded, without the engine's process",
    ours: `${embedded.peakMib.toFixed(0)} MiB`,
  });
}
