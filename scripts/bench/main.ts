// npm run bench [-- NAME... --full]: runs the suites in suites/, one after another.
import { randomBytes } from "node:crypto";
import { mkdirSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { basename, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import pg from "pg";
import { InputError } from "../../core/errors.js";
import { builtPath } from "../../core/io/built-path.js";
import type { Figure, Suite } from "./suite.js";

const { values: flags, positionals } = parseArgs({
  options: { full: { type: "boolean", default: false } },
  allowPositionals: true,
});
const workDir = resolve(process.env.MAPSIFT_BENCH_DIR ?? ".bench");

async function runOn(url: string, statement: string): Promise<void> {
  const client = new pg.Client(url);
  await client.connect();
  await client.query(statement).finally(() => client.end());
}

function serverUrl(): string {
  const url = process.env.MAPSIFT_TEST_DATABASE;
  if (url) return url;
  throw new InputError("Set MAPSIFT_TEST_DATABASE to the URL of a PostGIS server, as a superuser.");
}

function printFigure({ name, ours, peer, ratio, target }: Figure): void {
  const verdict = target && `${target.text}: ${target.met ? "met" : "MISSED"}`;
  console.log(`| ${[name, ours, peer, ratio, verdict].map((cell) => cell ?? "").join(" | ")} |`);
  if (target?.met === false) process.exitCode = 1;
}

async function runSuite(name: string): Promise<void> {
  const { run }: { run: Suite } = await import(`./suites/${name}.js`);
  const scratchDir = mkdtempSync(join(workDir, "scratch-"));
  const databases: string[] = [];
  async function createDatabase(): Promise<string> {
    const url = new URL(serverUrl());
    const database = `mapsift_bench_${randomBytes(6).toString("hex")}`;
    await runOn(url.href, `create database ${database}`);
    databases.push(database);
    url.pathname = database;
    await runOn(url.href, "create extension postgis");
    return url.href;
  }

  console.log(`\n## ${name}\n\n| workload | mapsift | peer | ratio | target |\n|${" --- |".repeat(5)}`);
  try {
    await run({ workDir, scratchDir, full: flags.full, createDatabase, report: printFigure });
  } catch (error) {
    console.error(error instanceof InputError ? `${name} stopped: ${error.message}` : error);
    process.exitCode = 1;
  } finally {
    rmSync(scratchDir, { recursive: true, force: true });
    for (const database of databases) await runOn(serverUrl(), `drop database ${database} with (force)`);
  }
}

const suites = readdirSync(builtPath("scripts/bench/suites")).map((file) => basename(file, ".js"));
const unknown = positionals.find((name) => !suites.includes(name));
if (unknown) {
  console.error(`There is no suite "${unknown}". Choose from: ${suites.join(", ")}.`);
  process.exit(2);
}
mkdirSync(workDir, { recursive: true });
console.log(`${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.versions.node}`);
for (const name of positionals.length > 0 ? positionals : suites) await runSuite(name);
