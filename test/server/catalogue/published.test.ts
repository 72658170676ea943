import { randomBytes } from "node:crypto";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { lacks } from "../../support/needs.js";
import { scratchDir } from "../../support/scratch.js";
import { createInstallation, createServerDatabase, runSql, startSite, waitFor } from "../../support/site.js";

const TABLES = `
  create schema gis;
  create table gis.parks (id serial primary key, name text, secret text, geom geometry(Point, 3765));
  create index on gis.parks using gist (geom);
  insert into gis.parks (name, secret, geom) values ('Vrana', 'swordfish', 'SRID=3765;POINT(420000 4865000)');
  create view gis.park_view as select id, name, geom from gis.parks;
  create table gis.paths (name text, line geography);
  insert into gis.paths values ('Coast', 'LINESTRING(15 44, 16 45)');
  create table gis.pa_unplaced (id int primary key, geom geometry);
  insert into gis.pa_unplaced values (1, 'POINT(1 2)');
  create table gis.passwords (id int primary key, hash text);
  create table gis.wells (id int primary key, geom geometry(Point, 4326));
  create table public.parks (id int primary key, geom geometry(Point, 4326));`;

const layerIds = async (site) => (await site.json("/api/collections")).collections.map(({ id }) => id);
const matched = async (site, id) => (await site.json(`/api/collections/${id}/items`)).numberMatched;

describe.skipIf(lacks("postgis"))("--publish", () => {
  let site;
  async function publish() {
    const installation = await createInstallation("server");
    await runSql(installation.databaseUrl, TABLES);
    installation.writeSettings({
      layers: {
        parks: { fields: { secret: { hidden: true } } },
        "gis.parks": { fields: { secret: { hidden: true } } },
      },
    });
    return {
      site: await installation.serve(["--publish", "gis.pa*"]),
      databaseUrl: installation.databaseUrl,
    };
  }
  beforeAll(async () => {
    ({ site } = await publish());
  });

  test("exposes the matching tables and views that have a geometry, and nothing else", async () => {
    expect(await layerIds(site)).toEqual(["gis.park_view", "gis.parks", "gis.paths"]);
    for (const id of ["gis.passwords", "gis.wells", "public.parks", "parks", "mapsift_meta.layers"]) {
      expect((await site.fetch(`/api/collections/${id}/items`)).status).toBe(404);
    }
  });

  test("gives a projected table in longitude and latitude, with the ids of a view's unique column", async () => {
    const [feature] = (await site.json("/api/collections/gis.park_view/items")).features;
    expect(feature.id).toBe(1);
    expect(feature.geometry.coordinates[0]).toBeCloseTo(15.5, 1);
    expect(feature.geometry.coordinates[1]).toBeCloseTo(43.92, 1);
  });

  test("leaves a hidden column out of output, filters, search and sorting", async () => {
    for (const path of [
      "items",
      "items?f=csv",
      "items?f=html",
      "items/1",
      "facets",
      "queryables",
      "tiles.json",
    ]) {
      const response = await site.fetch(`/api/collections/gis.parks/${path}`);
      expect(response.status).toBe(200);
      expect(await response.text()).not.toMatch(/secret|swordfish/);
    }
    for (const query of [
      "secret=swordfish",
      "sortby=secret",
      "properties=secret",
      "filter=secret='swordfish'",
    ]) {
      expect((await site.fetch(`/api/collections/gis.parks/items?${query}`)).status).toBe(400);
    }
    expect((await site.json("/api/collections/gis.parks/items?q=swordfish")).numberMatched).toBe(0);
  });

  test("warns of a missing index, key or SRID, and of settings for no layer", async () => {
    await layerIds(site);
    expect(site.output.stderr).toContain("gis.paths has no spatial index");
    expect(site.output.stderr).toContain("gis.paths has no key");
    expect(site.output.stderr).toContain("gis.pa_unplaced cannot be published: its geometry has no SRID");
    expect(site.output.stderr).toMatch(/hide fields of \\"parks\\", but there is no such layer/);
    expect(site.output.stderr).not.toContain("gis.parks ");
  });

  test("follows plain SQL: new rows, also through a view, and new tables", async () => {
    const { site, databaseUrl } = await publish();
    const facetTotal = async (id) => (await site.json(`/api/collections/${id}/facets`)).total;
    expect([await facetTotal("gis.parks"), await facetTotal("gis.park_view")]).toEqual([1, 1]);
    await runSql(
      databaseUrl,
      "insert into gis.parks (name, geom) values ('Krka', 'SRID=3765;POINT(457000 4851000)')",
    );
    await runSql(databaseUrl, "create table gis.pastures (id int primary key, geom geometry(Polygon, 4326))");
    await waitFor(async () => (await layerIds(site)).includes("gis.pastures"));
    await waitFor(
      async () => (await facetTotal("gis.parks")) === 2 && (await facetTotal("gis.park_view")) === 2,
    );
  });
});

describe.skipIf(lacks("postgis"))("a read-only role", () => {
  const role = `reader_${randomBytes(4).toString("hex")}`;
  let ownerUrl;
  afterAll(() => runSql(ownerUrl, `drop owned by ${role}; drop role ${role}`));

  test("publishes what it may read, and writes nothing", async () => {
    ownerUrl = await createServerDatabase();
    await runSql(
      ownerUrl,
      `${TABLES} create role ${role} login password 'pw'; alter role ${role} set default_transaction_read_only = on;
      grant usage on schema gis to ${role}; grant select (id, name, geom) on gis.parks to ${role}`,
    );
    const url = Object.assign(new URL(ownerUrl), { username: role, password: "pw" }).href;
    const site = await startSite(["serve", "--data", scratchDir(), "--database", url, "--publish", "gis.*"]);
    expect(await layerIds(site)).toEqual(["gis.parks"]);
    expect(await matched(site, "gis.parks")).toBe(1);
    expect((await site.json("/api/collections/gis.parks/items/1")).properties).toEqual({
      id: 1,
      name: "Vrana",
    });
    expect(await runSql(ownerUrl, "select nspname from pg_namespace where nspname like 'mapsift%'")).toEqual(
      [],
    );
    await site.stop();
  });
});
