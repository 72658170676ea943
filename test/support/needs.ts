// What a test needs from the machine. Where that is absent the test is skipped, except under .ci/run.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { findChromium } from "../../scripts/bench/chromium.js";

export function findProgram(...names) {
  const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin", "/usr/lib/cgi-bin"];
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

/** Debian's GDAL and OWSLib modules belong to the system's Python. */
export const PYTHON = "/usr/bin/python3";

export const chromiumPath = findChromium();

export function corpusPath(...parts) {
  return join(process.env.MAPSIFT_CORPUS ?? "", ...parts);
}

export function postgresBinDir() {
  const answer =
    process.env.MAPSIFT_POSTGRES_BIN ??
    spawnSync("pg_config", ["--bindir"], { encoding: "utf8" }).stdout?.trim();
  return answer && existsSync(join(answer, "initdb")) ? answer : undefined;
}

function hasPythonModule(name) {
  const probe = `import importlib.util, sys; sys.exit(not importlib.util.find_spec("${name}"))`;
  return spawnSync(PYTHON, ["-c", probe]).status === 0;
}

export const PROBES = {
  corpus: () => process.env.MAPSIFT_CORPUS && existsSync(corpusPath("rasters")),
  postgis: () => process.env.MAPSIFT_TEST_DATABASE,
  postgresBinaries: postgresBinDir,
  gdal: () => findProgram("gdalinfo") && hasPythonModule("osgeo") && hasPythonModule("numpy"),
  owslib: () => hasPythonModule("owslib"),
  chromium: () => chromiumPath,
  mapserver: () => findProgram("mapserv"),
  nginx: () => findProgram("nginx"),
  pgbouncer: () => findProgram("pgbouncer"),
  xmllint: () => findProgram("xmllint"),
};

const found = new Map();

/** Use as `describe.skipIf(lacks("gdal", "corpus"))`. */
export function lacks(...needs) {
  for (const need of needs) if (!found.has(need)) found.set(need, Boolean(PROBES[need]()));
  return needs.some((need) => !found.get(need));
}
