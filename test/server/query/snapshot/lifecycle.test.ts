import { beforeAll, describe, expect, it } from "vitest";
import { Sql } from "../../../../server/database/sql.js";
import { lacks } from "../../../support/needs.js";
import { createInstallation, waitFor } from "../../../support/site.js";
import { answerOf, importFeatures, point, SQL_ONLY, tileAt } from "../../routes/map-client.js";

const GROW = `insert into mapsift_data.big (name, size, geom)
  select 'Place ' || n, random(), ST_Point(random(), random(), 4326) from generate_series(1, 69999) as n`;
const SLOW_VIEW = `create function nap() returns int stable language sql as 'select 1 from pg_sleep(100)';
  create view public.slow as select ST_Point(0, 0, 4326)::geometry(Point, 4326) as geom, nap()`;

describe.skipIf(lacks("postgis"))("snapshots of a large layer", () => {
  let installation;
  let site;
  let plain;
  let run;
  const awaitSnapshot = () => waitFor(async () => (await answerOf(site, "big/facets")).source === "snapshot");
  const builds = () => site.output.stderr.split("snapshot ready").length - 1;

  beforeAll(async () => {
    installation = await createInstallation("server");
    const database = await installation.open();
    run = (text) => database.query(new Sql(text));
    await importFeatures(database, "big", [point(0.5, 0.5, { name: "First", size: 0.5 })]);
    [site, plain] = await Promise.all([installation.serve(), installation.serve([], SQL_ONLY)]);
    await run(GROW);
  });

  it("are built in the background while SQL answers, and take in the edits made meanwhile", async () => {
    expect((await answerOf(site, "big/tiles/20/0/0.mvt")).source).toBe("sql");
    await run("update mapsift_data.big set size = 2 where fid < 100");
    await awaitSnapshot();
    expect((await site.json("/api/collections/big/facets?size=2")).matched).toBe(99);
  });

  it("follow a stream of edits without being read again", async () => {
    const writers = [1, 2, 3].map(async (writer) => {
      for (let edit = 1; edit <= 8; edit++) {
        await run(`insert into mapsift_data.big (size, geom) values (${-writer}, ST_Point(0.5, 0.5, 4326));
          delete from mapsift_data.big where fid = ${1000 * writer + edit}`);
        const { bytes, source } = await answerOf(site, `big/facets?size=${-writer}`);
        expect([JSON.parse(bytes).matched, source]).toEqual([edit, "snapshot"]);
      }
    });
    await Promise.all(writers);
    for (const path of ["facets?size=..0.3", `tiles/${tileAt(9, 0.5, 0.5)}.mvt?cluster-property=size`]) {
      const [ours, truth] = await Promise.all([site, plain].map((each) => answerOf(each, `big/${path}`)));
      expect(ours.bytes.toString("latin1")).toBe(truth.bytes.toString("latin1"));
    }
    expect(builds()).toBe(1);
  });

  it("refuse a facet of more than 50,000 values, as SQL does", async () => {
    for (const each of [site, plain]) {
      const response = await each.fetch("/api/collections/big/facets?properties=name");
      expect([response.status, (await response.json()).detail]).toEqual([
        400,
        expect.stringContaining("50,000"),
      ]);
    }
  });

  it("are read again where the log no longer reaches back to them", async () => {
    await run(`do $$ begin for n in 1..1001 loop
      update mapsift_data.big set size = 3 where fid = 10000 + n; end loop; end $$`);
    expect(await run("select count(*)::int from mapsift_meta.changes")).toEqual([{ count: 1000 }]);
    expect((await site.json("/api/collections/big/facets?size=3&properties=")).matched).toBe(1001);
    await waitFor(() => builds() === 2);
  });

  it("give way to SQL past the memory budget, with a warning that names the setting", async () => {
    const small = await installation.serve([], { env: { MAPSIFT_SNAPSHOT_MIB: "1" } });
    await waitFor(() => small.output.stderr.includes("Raise MAPSIFT_SNAPSHOT_MIB"));
    expect((await answerOf(small, "big/facets?properties=")).source).toBe("sql");
  });

  it("are not tried for a layer of more than 25 million rows", async () => {
    await run("update mapsift_meta.layers set feature_count = 25000001");
    const other = await installation.serve();
    await waitFor(() => other.output.stderr.includes("more than 25 million rows"));
    expect((await answerOf(other, "big/facets?properties=")).source).toBe("sql");
  });

  it("refuse a budget that is no number", async () => {
    const { status, stderr } = await installation.run(["serve", "--port", "0"], {
      env: { MAPSIFT_SNAPSHOT_MIB: "1GB" },
    });
    expect([status, stderr]).toEqual([2, expect.stringContaining("whole number of MiB")]);
  });

  it("stop the query of an abandoned request", async () => {
    await run(SLOW_VIEW);
    const viewer = await installation.serve(["--publish", "public.slow", "--query-timeout", "200"]);
    const isAsleep = async () =>
      (
        await run(
          "select from pg_stat_activity where wait_event = 'PgSleep' and datname = current_database()",
        )
      ).length > 0;
    const controller = new AbortController();
    const request = viewer
      .fetch("/api/collections/public.slow/facets", controller)
      .catch((error) => error.name);
    await waitFor(isAsleep);
    controller.abort();
    expect(await request).toBe("AbortError");
    await waitFor(async () => !(await isAsleep()));
  });
});
