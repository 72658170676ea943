// @module-tag slow
import { beforeAll, describe, expect, it } from "vitest";
import { Sql } from "../../../../server/database/sql.js";
import { lacks } from "../../../support/needs.js";
import { createInstallation, waitFor } from "../../../support/site.js";
import { answerOf, importFeatures, point, SQL_ONLY, tileAt } from "../../routes/map-client.js";

const SLOW_VIEW = `create function nap() returns int stable language sql as 'select 1 from pg_sleep(100)';
  create view public.slow as select ST_Point(0, 0, 4326)::geometry(Point, 4326) as geom, nap()`;

const FIRST_ROW = [point(0.5, 0.5, { name: "First", size: 0.5 })];

describe.skipIf(lacks("postgis"))("snapshots of a large layer", () => {
  let installation;
  let database;
  let site;
  let plain;
  const run = (text) => database.query(new Sql(text));
  const awaitSnapshot = (layer) =>
    waitFor(async () => (await answerOf(site, `${layer}/facets`)).source === "snapshot");

  async function createLargeLayer(layer) {
    await importFeatures(database, layer, FIRST_ROW);
    await run(`insert into mapsift_data.${layer} (name, size, geom)
      select 'Place ' || n, random(), ST_Point(random(), random(), 4326) from generate_series(1, 69999) as n`);
  }

  beforeAll(async () => {
    installation = await createInstallation("server");
    database = await installation.open();
    await createLargeLayer("big");
    [site, plain] = await Promise.all([installation.serve(), installation.serve([], SQL_ONLY)]);
  });

  it("are built in the background, follow edits, and are rebuilt only once the log has moved on", async () => {
    const builds = () => site.output.stderr.match(/"layer":"busy".*snapshot ready/g)?.length;
    await awaitSnapshot("big");
    await createLargeLayer("busy");

    // SQL answers during the build, and the snapshot takes in the edits made meanwhile.
    expect((await answerOf(site, "busy/tiles/20/0/0.mvt")).source).toBe("sql");
    await run("update mapsift_data.busy set size = 2 where fid < 100");
    await awaitSnapshot("busy");
    expect((await site.json("/api/collections/busy/facets?size=2")).matched).toBe(99);

    // A stream of edits is patched in.
    const writers = [1, 2, 3].map(async (writer) => {
      for (let edit = 1; edit <= 8; edit++) {
        await run(`insert into mapsift_data.busy (size, geom) values (${-writer}, ST_Point(0.5, 0.5, 4326));
          delete from mapsift_data.busy where fid = ${1000 * writer + edit}`);
        const { bytes, source } = await answerOf(site, `busy/facets?size=${-writer}`);
        expect([JSON.parse(bytes).matched, source]).toEqual([edit, "snapshot"]);
      }
    });
    await Promise.all(writers);
    for (const path of ["facets?size=..0.3", `tiles/${tileAt(9, 0.5, 0.5)}.mvt?cluster-property=size`]) {
      const [ours, truth] = await Promise.all([site, plain].map((each) => answerOf(each, `busy/${path}`)));
      expect(ours.bytes.toString("latin1")).toBe(truth.bytes.toString("latin1"));
    }
    expect(builds()).toBe(1);

    // The log no longer reaches back to the snapshot.
    await run(`do $$ begin for n in 1..1001 loop
      update mapsift_data.busy set size = 3 where fid = 10000 + n; end loop; end $$`);
    const logged = await run("select count(*)::int from mapsift_meta.changes where layer_id = 'busy'");
    expect(logged).toEqual([{ count: 1000 }]);
    expect((await site.json("/api/collections/busy/facets?size=3&properties=")).matched).toBe(1001);
    await waitFor(() => builds() === 2);
  });

  it("refuse a facet of more than 50,000 values, as SQL does", async () => {
    await awaitSnapshot("big");
    for (const each of [site, plain]) {
      const response = await each.fetch("/api/collections/big/facets?properties=name");
      expect([response.status, (await response.json()).detail]).toEqual([
        400,
        expect.stringContaining("50,000"),
      ]);
    }
  });

  it("give way to SQL past the memory budget, with a warning that names the setting", async () => {
    const small = await installation.serve([], { env: { MAPSIFT_SNAPSHOT_MIB: "1" } });
    await waitFor(() => small.output.stderr.includes("Raise MAPSIFT_SNAPSHOT_MIB"));
    expect((await answerOf(small, "big/facets?properties=")).source).toBe("sql");
  });

  it("are not tried for a layer of more than 25 million rows", async () => {
    await importFeatures(database, "huge", FIRST_ROW);
    await run("update mapsift_meta.layers set feature_count = 25000001 where id = 'huge'");
    const other = await installation.serve();
    await waitFor(() => other.output.stderr.includes("more than 25 million rows"));
    expect((await answerOf(other, "huge/facets?properties=")).source).toBe("sql");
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
