// @module-tag slow
import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { identifier, sql } from "../../../server/database/sql.js";
import { importFile } from "../../../server/import/index.js";
import { corpusPath, lacks } from "../../support/needs.js";
import { createInstallation } from "../../support/site.js";

describe.skipIf(lacks("corpus"))("public files", () => {
  let installation;
  let database;
  beforeAll(async () => {
    installation = await createInstallation();
    database = await installation.open();
  });
  const stored = (layer) =>
    database.query(
      sql`select *, st_asgeojson(geom, 24)::json as shape from ${identifier("mapsift_data", layer)} order by fid`,
    );
  const load = async (path, options) =>
    stored((await importFile(database, corpusPath(path), { mode: "replace", ...options })).layer);

  it("all import with the counts of their manifest", async () => {
    const lines = readFileSync(corpusPath("vector/MANIFEST.tsv"), "utf8").trim().split("\n").slice(1);
    expect(lines.length).toBeGreaterThanOrEqual(10);
    for (const [name, , , , counts] of lines.map((line) => line.split("\t"))) {
      const expected = Number(/^\d+$|(?<=routes=|quakes=)\d+/.exec(counts)[0]);
      const crs = name === "norwegian_urban_areas.csv" ? "EPSG:25833" : undefined;
      expect(await load(`vector/${name}`, { crs }), name).toHaveLength(expected);
    }
    expect(await load("vector/route.gpx", { table: "route_points" })).toHaveLength(55);
  });

  it("come out in their encodings and places", async () => {
    expect((await load("vector/naturalearth_lowres_latin1.zip")).map(({ name }) => name)).toContain(
      "Côte d'Ivoire",
    );
    expect(JSON.stringify(await load("vector/codepage_1250.zip"))).toContain("Hněvošický háj");
    const [oslo] = await load("vector/norway_crs25833.geojson");
    expect(oslo.shape.coordinates).toEqual([expect.closeTo(10.75, 1), expect.closeTo(59.91, 1)]);
  });

  it("give the same exact features from GeoJSON and from a GeoPackage", async () => {
    for (const table of ["ne_110m_admin_0_countries", "ne_110m_populated_places_simple"]) {
      const fromJson = await load(`cql2/${table}.geojson`);
      expect(await load("cql2/ne110m4cql2.gpkg", { table })).toEqual(fromJson);
    }
  });

  it("include a spreadsheet's export, of which every column can be filtered and sorted", async () => {
    const { status, stderr } = await installation.run([
      "import",
      corpusPath("../inputs/spreadsheet-export.csv"),
      "--layer",
      "stays",
    ]);
    expect([status, stderr]).toEqual([0, expect.stringContaining("Guessed windows-1250")]);
    const site = await installation.serve();
    const { features } = await site.json("/api/collections/stays/items");
    const first = {
      Naziv: "Čempres",
      "Poštanski br.": "023000",
      "Price as listed": 1250.5,
      "WiFi?": true,
      Od: "2026-06-13",
      limit: 2,
      Longitude: 15.2312,
      Latitude: 44.1194,
    };
    expect(features).toHaveLength(3);
    expect(features[0].properties).toEqual(first);
    for (const [name, value] of Object.entries(first)) {
      const query = new URLSearchParams({ [`properties.${name}`]: value, sortby: `-${name}` });
      const { numberMatched } = await site.json(`/api/collections/stays/items?${query}`);
      expect(numberMatched, name).toBe(name === "WiFi?" ? 2 : 1);
    }
  });
});
