import { existsSync, mkdirSync, readdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openDatabase } from "../../../server/database/open.js";
import { sql } from "../../../server/database/sql.js";
import { mapsift } from "../../support/command.js";
import { enginePids } from "../../support/processes.js";
import { scratchDir } from "../../support/scratch.js";
import { createInstallation } from "../../support/site.js";

test("starters at once share one engine, which ends with the last of them, in a folder with a long path", async () => {
  const dataDir = join(scratchDir(), "long name ".repeat(12).trim());
  renameSync((await createInstallation("embedded")).dataDir, dataDir);
  const [first, ...others] = await Promise.all([1, 2, 3].map(() => openDatabase({ dataDir })));
  await others[0].query(sql`create table shared as select 7 as n`);
  for (const other of others) await other.close();

  expect(await first.query(sql`select n from shared`)).toEqual([{ n: 7 }]);
  expect(await enginePids(dataDir)).toHaveLength(1);
  await first.close();
  expect(await enginePids(dataDir)).toEqual([]);
  const entries = readdirSync(join(dataDir, "database"), { withFileTypes: true });
  expect(entries.filter((entry) => entry.isSocket())).toEqual([]);
});

test("a folder from another PostgreSQL major is refused, and left as it is", async () => {
  const dataDir = scratchDir();
  mkdirSync(join(dataDir, "database/pgdata"), { recursive: true });
  writeFileSync(join(dataDir, "database/pgdata/PG_VERSION"), "19\n");
  const { status, stderr } = await mapsift(["remove", "a", "--data", dataDir]);
  expect(status).toBe(1);
  expect(stderr).toMatch(/^mapsift: .*made by PostgreSQL 19.*mapsift backup.*\n$/);
  expect(existsSync(join(dataDir, "database/pgdata/PG_VERSION"))).toBe(true);
});
