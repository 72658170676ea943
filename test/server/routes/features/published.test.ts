// Tables as other people made them: any type, any SRID, geography, views, other collations.
// @module-tag slow
import { beforeAll, describe, expect, it } from "vitest";
import { createCatalogue } from "../../../../server/catalogue/catalogue.js";
import { sql } from "../../../../server/database/sql.js";
import { parseFilter } from "../../../../server/query/filter/parameters.js";
import { whereSql } from "../../../../server/query/filter/term-sql.js";
import { tableSql } from "../../../../server/query/sql/layer-sql.js";
import { lacks } from "../../../support/needs.js";
import { createInstallation, ENGINES, runSql } from "../../../support/site.js";
import { layerClient, publish } from "./client.js";

const TYPES = `
  create type mood as enum ('sad', 'fine', 'glad');
  create domain money_amount as numeric(30, 10);
  create table types (
    id bigint primary key, big bigint, exact money_amount, float float8, single real, day date,
    zoned timestamptz, plain timestamp, doc jsonb, raw json, numbers bigint[], words text[], mood mood,
    uid uuid, clock time, spot point, "__proto__" text, geom geometry(PointZ, 4326));
  insert into types values
    (9007199254740993, -9223372036854775808, 12345678901234567890.0123456789, 0.30000000000000004, 0.1,
      '0099-12-31', '2024-03-31 02:30:00.123456+02', '2024-03-31 02:30:00', '{"n": 9007199254740993}',
      '[1.10, "x"]', '{9007199254740993,NULL}', '{"a,b","say \\"hi\\""}', 'glad',
      'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', '23:59:01', '(1,2)', E'tab\\t"quote"',
      'SRID=4326;POINT(0.1234567890123456 45.00000000000001 7)'),
    (2, 0, 'NaN', '-Infinity', 3, 'infinity', '-infinity', null, '"text"', 'null', '{}', null, 'sad',
      null, null, null, null, null);
  create table by_uuid as select uid, geom from types where uid is not null;
  alter table by_uuid add primary key (uid);
  create table by_text (code text primary key, geom geometry(Point, 4326));
  insert into by_text values ('a/b c%', 'SRID=4326;POINT(0 90)');
  create view wide as select ${Array.from({ length: 1500 }, (_, index) => `${index} as c${index}`)},
    'SRID=4326;POINT(NaN 0)'::geometry as geom;
  create view broken as select 1 as id, 'SRID=4326;POINT(0 95)'::geometry as geom;
  create view half as select 1 as id, ST_MakeEnvelope(0, -90, 170, 90, 4326) as geom;
  create table shapes (id int primary key, geom geometry(Geometry, 4326));
  insert into shapes select row_number() over (), ST_GeomFromText(wkt, 4326) from unnest(array[
    'CIRCULARSTRING(0 0, 1 1, 2 0)', 'GEOMETRYCOLLECTION(POINT(5 5), GEOMETRYCOLLECTION(LINESTRING(5 5, 6 6)))',
    'POLYGON((10 10, 12 12, 12 10, 10 12, 10 10))', 'POLYGON EMPTY', 'TRIANGLE((20 0, 21 0, 20 1, 20 0))']) as wkt;`;

/** The same grid of places over Croatia in each kind of column. */
const GRIDS = {
  plain: "geom::geometry(Point, 4326)",
  projected: "ST_Transform(geom, 3765)::geometry(Point, 3765)",
  northing: "ST_Transform(geom, 3035)::geometry(Point, 3035)",
  mercator: "ST_Transform(geom, 3857)::geometry(Point, 3857)",
  custom: "ST_Transform(geom, 990001)::geometry(Point, 990001)",
  globe: "geom::geography(Point, 4326)",
  areas: "ST_Expand(ST_Transform(geom, 3765), 5)::geometry(Polygon, 3765)",
};

const PLACES = `
  insert into spatial_ref_sys (srid, proj4text) values (990001, '+proj=laea +lat_0=45 +lon_0=16 +datum=WGS84');
  create temporary table places as
    select x * 50 + y as id, ST_SetSRID(ST_MakePoint(14 + x * 0.1, 42 + y * 0.1), 4326) as geom
    from generate_series(0, 49) as x, generate_series(0, 49) as y;
  ${Object.entries(GRIDS)
    .map(
      ([name, shape]) => `
        create table ${name} as select id, ${shape} as shape from places;
        alter table ${name} add primary key (id);
        create index ${name}_shape on ${name} using gist (shape);
        analyze ${name};`,
    )
    .join("")}
  drop table places;
  create view seen as select * from projected;`;

const EPSG = "http://www.opengis.net/def/crs/EPSG/0/";
const LAYERS = [...Object.keys(GRIDS), "seen"];
const INDEXED = [
  ["bbox=14.05,42.05,14.25,42.15", [51, 101]],
  ["near=14.1,42.1&radius=9000", [1, 51, 101]],
  ["filter=S_WITHIN(geom,POLYGON((13.97 41.97,14.18 41.97,13.97 42.18,13.97 41.97)))", [0, 1, 50]],
];

describe.each(ENGINES)("published tables on the %s engine", (engine) => {
  let site;
  let database;
  const layer = (table) => layerClient(site, `public.${table}`);

  beforeAll(async () => {
    ({ site, database } = await publish(await createInstallation(engine), TYPES + PLACES));
  });

  it("writes every type exactly", async () => {
    const [, odd, full] = (await layer("types").text()).split("\n");
    expect(full).toBe(
      '{"type":"Feature","id":"9007199254740993",' +
        '"geometry":{"type":"Point","coordinates":[0.1234567890123456,45.00000000000001,7]},' +
        '"properties":{"id":9007199254740993,"big":-9223372036854775808,' +
        '"exact":12345678901234567890.0123456789,"float":0.30000000000000004,"single":0.1,"day":"0099-12-31",' +
        '"zoned":"2024-03-31T00:30:00.123456Z","plain":"2024-03-31T02:30:00","doc":{"n": 9007199254740993},' +
        '"raw":[1.10, "x"],"numbers":[9007199254740993,null],"words":["a,b","say \\"hi\\""],"mood":"glad",' +
        '"uid":"a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11","clock":"23:59:01","spot":"(1,2)",' +
        '"__proto__":"tab\\t\\"quote\\""}}',
    );
    expect(odd).toContain(
      '"exact":"NaN","float":"-Infinity","single":3.0,"day":"infinity","zoned":"-infinity"',
    );
    expect(JSON.parse(odd.slice(0, -1))).toMatchObject({
      id: 2,
      geometry: null,
      properties: { doc: "text" },
    });
  });

  it.each([
    ["id=9007199254740993", 1],
    ["id=9007199254740992", 0],
    ["filter=id=9007199254740993", 1],
    ["exact=12345678901234567890.0123456789", 1],
    ["exact=12345678901234567890.0123456788", 0],
    ["zoned=2024-03-31T00:30:00.123456Z", 1],
    ["plain=2024-03-31T04:30:00%2B02:00", 1],
    ["filter=plain>zoned", 1],
    ["numbers=9007199254740993&words=a,b&clock=23:59:01", 1],
    ["doc=text", 1],
    ["uid=no uuid", 0],
  ])("%s matches %i", async (query, count) => {
    expect(await layer("types").count(query)).toBe(count);
  });

  it("sorts and pages by a field of every type", async () => {
    const [{ properties }] = (await layer("types").items()).features;
    expect(Object.keys(properties)).toHaveLength(17);
    for (const sortby of Object.keys(properties).flatMap((name) => [name, `-${name}`])) {
      const pages = await layer("types").pages({ sortby, limit: 1 });
      expect(new Set(pages.map((page) => page.features[0].id)).size, sortby).toBe(2);
    }
    expect(await layer("types").ids("sortby=mood")).toEqual([2, "9007199254740993"]);
  });

  it.each([
    ["types", "9007199254740993", 200],
    ["types", "99999999999999999999", 404],
    ["types", "two", 404],
    ["by_uuid", "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11", 200],
    ["by_uuid", "7", 404],
    ["by_text", "a/b c%", 200],
    ["by_text", "\0", 404],
  ])("answers %s/%j with %i", async (table, id, status) => {
    expect((await site.fetch(`${layer(table).path}/items/${encodeURIComponent(id)}`)).status).toBe(status);
  });

  it("writes shapes that GeoJSON lacks as ones that it has, and filters invalid ones", async () => {
    const { features } = await layer("shapes").items();
    const types = ["LineString", "GeometryCollection", "Polygon", "Polygon", "Polygon"];
    expect(features.map((feature) => feature.geometry.type)).toEqual(types);
    expect(features[1].geometry.geometries.map(({ type }) => type)).toEqual(["Point", "LineString"]);
    expect(await layer("shapes").ids({ filter: "S_OVERLAPS(geom, BBOX(9, 9, 10.5, 13))" })).toEqual([3]);
    expect(await layer("shapes").ids("bbox=0,0.5,30,11")).toEqual([1, 2, 3, 5]);
    expect(await layer("shapes").ids("near=20,0&sortby=distance")).toEqual([5, 3, 2, 1, 4]);
  });

  it("measures to a shape that reaches from pole to pole", async () => {
    const { features } = await layer("half").items("near=-1,0&radius=200000");
    expect(features[0].distance).toBeCloseTo(111_319.49, 0);
    expect(await layer("half").count("near=80,0&radius=0")).toBe(1);
  });

  it("writes a table of very many columns, and a coordinate that is not a number, as valid JSON", async () => {
    const [{ properties, geometry }] = (await layer("wide").items()).features;
    expect(Object.values(properties)).toEqual([...Array(1500).keys()]);
    expect(geometry.coordinates).toEqual([null, 0]);
  });

  it("says so where a stored point cannot be transformed", async () => {
    expect((await layer("broken").refusal({ crs: `${EPSG}3857` })).detail).toContain(
      "mend the stored geometry",
    );
  });

  it("gives a point at the pole in Web Mercator", async () => {
    expect((await layer("by_text").fetch({ crs: `${EPSG}3857` })).status).toBe(200);
  });

  describe.each(LAYERS)("%s", (table) => {
    it("answers in degrees, for small boxes and for those that its projection cannot hold", async () => {
      for (const [query, ids] of INDEXED) expect(await layer(table).ids(query), query).toEqual(ids);
      expect(await layer(table).count("bbox=-180,-90,180,90")).toBe(2500);
      expect(await layer(table).count("bbox=-170,41.95,170,42.05")).toBe(50);
      expect(await layer(table).count("bbox=5,46.85,25,46.95")).toBe(50);
      expect(await layer(table).count("bbox=105,-1,108,1")).toBe(0);
      const [nearest] = (await layer(table).items("near=15.001,45&sortby=distance&limit=1")).features;
      const [lon, lat] = nearest.geometry.coordinates.flat(2);
      expect([nearest.id, lon, lat]).toEqual([530, expect.closeTo(15, 3), expect.closeTo(45, 3)]);
      expect(nearest.distance).toBeCloseTo(table === "areas" ? 73.8 : 78.85, 0);
    });

    it("uses its spatial index", async () => {
      const options = { database: async () => database, settings: () => ({}), warn: () => {} };
      const found = await createCatalogue({ ...options, publish: [`public.${table}`] }).find(
        `public.${table}`,
      );
      for (const [query] of INDEXED) {
        const where = whereSql(found, parseFilter(found, new URLSearchParams(query)));
        const plan = await database.query(sql`explain select from ${tableSql(found)} where ${where}`);
        expect(JSON.stringify(plan), query).toMatch(/Index Scan (using|on) \w+_shape/);
      }
    });
  });

  it.each([
    ["plain", 4326, [45, 15]],
    ["plain", 3857, [1669792.36, 5621521.49]],
    ["projected", 3765, [381741.55, 4985540.61]],
    ["northing", 3035, [2445248.84, 4715582.03]],
  ])("gives and filters %s in EPSG:%i, in that system's axis order", async (table, code, [first, second]) => {
    const crs = EPSG + code;
    expect((await site.json(layer(table).path)).crs).toContain(crs);
    const bbox = [first - 0.02, second - 0.02, first + 0.02, second + 0.02].join();
    const response = await layer(table).fetch({ crs, id: 530 });
    expect(response.headers.get("content-crs")).toBe(`<${crs}>`);
    const [{ geometry }] = (await response.json()).features;
    expect(geometry.coordinates).toEqual([expect.closeTo(first, 1), expect.closeTo(second, 1)]);
    expect(await layer(table).ids({ bbox, "bbox-crs": crs })).toEqual([530]);
    expect(await layer(table).ids({ filter: `S_WITHIN(geom, BBOX(${bbox}))`, "filter-crs": crs })).toEqual([
      530,
    ]);
  });

  it("names the stored CRS only where a URI can", async () => {
    expect((await site.json(layer("projected").path)).storageCrs).toBe(`${EPSG}3765`);
    expect(await site.json(layer("custom").path)).not.toHaveProperty("storageCrs");
  });
});

it.skipIf(lacks("postgis"))(
  "filters alike for a read-only role, in other collations and time zones",
  async () => {
    const installation = await createInstallation("server");
    const url = new URL(installation.databaseUrl);
    const name = url.pathname.slice(1);
    await runSql(
      url.href,
      `create table towns (id int primary key, name text collate "tr-x-icu", other text collate "sv-x-icu",
       seen timestamptz, day date, geom geometry(Point, 4326));
     insert into towns values (1, 'IZMIR', 'izmir', '2024-03-01 23:30Z', '2024-03-01', 'SRID=4326;POINT(0 0)'),
       (2, 'İzmit', 'Åre', null, null, null), (3, 'ankara', 'x', null, null, null);
     alter database ${name} set timezone = 'Pacific/Auckland';
     alter database ${name} set datestyle = 'SQL, DMY';
     alter database ${name} set default_transaction_read_only = on;
     alter database ${name} set role = pg_read_all_data;`,
    );
    const towns = layerClient(await installation.serve(["--publish", "public.towns"]), "public.towns");
    expect(await towns.ids("q=IZMI")).toEqual([1, 2]);
    expect(await towns.ids({ filter: "casei(name) = other" })).toEqual([1]);
    expect(await towns.ids({ filter: "name < 'a' and name < other" })).toEqual([1]);
    const { features } = await towns.items({
      seen: "2024-03-01",
      filter: "seen = day",
      properties: "seen,day",
    });
    expect(features[0].properties).toEqual({ seen: "2024-03-01T23:30:00Z", day: "2024-03-01" });
  },
);
