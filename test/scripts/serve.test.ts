import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { sql } from "../../server/database/sql.js";
import { mapsift } from "../support/command.js";
import { lacks } from "../support/needs.js";
import { freePort } from "../support/processes.js";
import { addPlainTileSet, importPlaces, SAMPLE_ITEMS, SAMPLE_TILE } from "../support/sample.js";
import { scratchDir } from "../support/scratch.js";
import { createInstallation, createServerDatabase, ENGINES, runSql, waitFor } from "../support/site.js";

async function expectOneLine(args, pattern, expectedStatus = 1) {
  const { status, stdout, stderr } = await mapsift(["serve", "--data", scratchDir(), "--port", "0", ...args]);
  expect({ status, stdout, lines: stderr.trimEnd().split("\n") }).toEqual({
    status: expectedStatus,
    stdout: "",
    lines: [expect.stringMatching(pattern)],
  });
  return stderr;
}

describe.each([[[]], [["--workers", "2"]]])(
  "a start that fails, with the flags %j, gets one line",
  (flags) => {
    test("a taken port", async () => {
      const holder = createServer().listen(0, "127.0.0.1");
      await once(holder, "listening");
      onTestFinished(() => holder.close());
      await expectOneLine([...flags, "--port", String(holder.address().port)], /Port \d+ is taken.*--port/);
    });

    test("an unreachable database, without its password", async () => {
      const url = `postgres://me:hunter2@127.0.0.1:${await freePort()}/maps`;
      expect(
        await expectOneLine([...flags, "--database", url], /Cannot reach the database "maps"/),
      ).not.toContain("hunter2");
    });

    test("a database URL that is none", () =>
      expectOneLine([...flags, "--database", "maps"], /postgres:\/\//, 2));
  },
);

test("wrong settings get one line", async () => {
  const dataDir = scratchDir();
  writeFileSync(join(dataDir, "mapsift.config.json"), '{ "titel": "Map" }');
  await expectOneLine(["--data", dataDir], /mapsift\.config\.json.*titel/);
});

test.skipIf(lacks("postgis"))("a missing PostGIS that may not be created gets one line", async () => {
  const url = await createServerDatabase({ postgis: false });
  await runSql(
    url,
    `alter database ${new URL(url).pathname.slice(1)} set default_transaction_read_only = on`,
  );
  await expectOneLine(["--database", url], /PostGIS is missing.*CREATE EXTENSION postgis/);
});

test("wrong usage exits with 2, and help with 0", { tags: "slow" }, async () => {
  for (const args of [["serve", "--port", "many"], ["serve", "--colour"], ["unknown"], ["remove"], []]) {
    expect((await mapsift(args)).status, args.join(" ")).toBe(2);
  }
  expect(await mapsift(["--help"])).toMatchObject({ status: 0, stdout: expect.stringContaining("capture") });
});

test.each(ENGINES)(
  "import, list and remove work beside serve on the %s engine",
  { tags: "slow" },
  async (engine) => {
    const installation = await createInstallation(engine);
    const site = await installation.serve();
    const list = async () => JSON.parse((await installation.run(["list", "--json"])).stdout);
    expect(await list()).toEqual([]);

    await importPlaces(installation.flags);
    await addPlainTileSet(installation.dataDir);
    expect((await site.json(SAMPLE_ITEMS)).numberMatched).toBe(50);
    await waitFor(async () => (await site.fetch(SAMPLE_TILE)).ok);
    expect(await list()).toMatchObject([
      { name: "places", kind: "layer", geometry: "point", features: 50 },
      { name: "plain", kind: "tiles", minZoom: 0, maxZoom: 0 },
    ]);
    expect((await installation.run(["list"])).stdout).toMatch(/places +layer +50 points\nplain +tiles/);
    const database = await installation.open();
    const indexes = await database.query(sql`select indexdef from pg_indexes where tablename = 'places'`);
    expect(indexes.map(({ indexdef }) => indexdef)).toContainEqual(expect.stringContaining("USING gist"));

    expect((await installation.run(["remove", "places"])).status).toBe(0);
    expect((await site.fetch(SAMPLE_ITEMS)).status).toBe(404);
    expect((await installation.run(["remove", "plain"])).status).toBe(0);
    await waitFor(async () => (await site.fetch(SAMPLE_TILE)).status === 404);
    expect(await installation.run(["remove", "../database"])).toMatchObject({ status: 1, stdout: "" });

    await database.knex("mapsift_meta.migrations").insert({ name: "999-future" });
    expect((await installation.run(["list"])).stderr).toMatch(/^mapsift: .*a newer mapsift/i);
  },
);
