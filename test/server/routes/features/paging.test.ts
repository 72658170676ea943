// @module-tag slow
import fc from "fast-check";
import { beforeAll, describe, expect, it } from "vitest";
import { Sql, sql } from "../../../../server/database/sql.js";
import { MAX_PAGE_SIZE } from "../../../../server/routes/features/items/paging.js";
import { MAX_SORT_FIELDS } from "../../../../server/routes/features/items/selection.js";
import { ANY_ENGINE, createInstallation, ENGINES } from "../../../support/site.js";
import { layerClient, publish } from "./client.js";

const TABLES = `
  create table mixed as
    select n as id, nullif(n % 4, 0) as few, nullif(n * 7 % 5, 1) / 3::real as ratio,
      (array['b', 'B', '', 'é', null])[n % 5 + 1] as word, nullif(n % 3, 2) = 1 as flag,
      timestamptz '2024-01-01Z' + nullif(n % 6, 0) * interval '1 microsecond' as seen,
      case when n % 9 > 0 then ST_SetSRID(ST_MakePoint(n % 7, n % 2), 4326) end::geometry(Point, 4326) as geom
    from generate_series(1, 40) as n;
  alter table mixed add primary key (id);
  create view keyless as select few, flag, 'SRID=4326;POINT(0 0)'::geometry as geom from mixed;
  create table wordy as select id, repeat('x', 5000) || few as "a,b", geom from mixed where id < 6;
  create table moving as select id, geom from mixed where id < 6;
  create table many as
    select n as id, n % 1000 as price,
      ST_SetSRID(ST_MakePoint(power(n % 2500, 3) / 1e9, 0), 4326)::geometry(Point, 4326) as geom
    from generate_series(1, 12000) as n;
  alter table many add primary key (id);
  create index on many using gist (geom);
  create index on many (price);
  analyze many;`;

const DISTANCE = "ST_Distance(geom::geography, 'POINT(0 0)')";
const idsOf = (pages) => pages.flatMap((page) => page.features.map((feature) => feature.id));

describe.each(ENGINES)("paging on the %s engine", (engine) => {
  let site;
  let database;
  const layer = (table) => layerClient(site, `public.${table}`);
  const idsBySql = async (text) => (await database.query(new Sql(text))).map((row) => row.id);

  beforeAll(async () => {
    ({ site, database } = await publish(await createInstallation(engine), TABLES));
  });

  it("gives every row once, in the order of plain SQL, under any sort", async () => {
    const name = fc.constantFrom("id", "few", "ratio", "word", "flag", "seen", "distance");
    const sorts = fc.array(fc.tuple(name, fc.boolean()), { maxLength: 3 });
    const property = fc.asyncProperty(
      sorts,
      fc.integer({ min: 3, max: 20 }),
      fc.nat(3),
      async (by, limit, offset) => {
        const sortby = by.map(([field, descending]) => (descending ? `-${field}` : field)).join();
        const order = by.map(
          ([field, descending]) =>
            `${field === "distance" ? DISTANCE : field} ${descending ? "desc" : ""} nulls last`,
        );
        const pages = await layer("mixed").pages({ sortby, limit, offset, near: "0,0" });
        expect(idsOf(pages)).toEqual(
          await idsBySql(`select id from mixed order by ${[...order, "id"]} offset ${offset}`),
        );
        expect(pages.map((page) => page.numberMatched)).toEqual(pages.map(() => 40));
        expect(pages.at(-1).numberReturned).toBeGreaterThan(0);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 40 });
  });

  it.each(["limit=3", "limit=4&sortby=-few,flag", "limit=2&offset=1&sortby=flag"])(
    "neither loses nor repeats equal rows of a view with no key, with %s",
    async (query) => {
      const whole = await layer("keyless").items(query.replace(/limit=\d/, "limit=100"));
      const pages = await layer("keyless").pages(query);
      expect(pages.flatMap((page) => page.features)).toEqual(whole.features);
      expect(pages.length).toBeGreaterThan(1);
      expect(whole.features[0]).not.toHaveProperty("id");
    },
  );

  it("pages nearest first through rings of every width", async () => {
    const pages = await layer("many").pages("near=0,0&sortby=distance&limit=700&id=..2600&properties=");
    expect(idsOf(pages)).toEqual(
      await idsBySql(`select id from many where id <= 2600 order by ${DISTANCE}, id`),
    );
  });

  it.each([30, 2500])("finds the nearest points from offset %i", async (offset) => {
    expect(await layer("many").ids({ near: "0,0", sortby: "distance", limit: 9, offset })).toEqual(
      await idsBySql(`select id from many order by ${DISTANCE}, id limit 9 offset ${offset}`),
    );
  });

  it("keeps its place while rows before it come and go", async () => {
    const { links } = await layer("moving").items("limit=2&properties=");
    await database.query(sql`update moving set id = 9 where id = 1`);
    const next = await (await fetch(links.find((link) => link.rel === "next").href)).json();
    expect(idsOf([next])).toEqual([3, 4]);
  });

  it("keeps links short when sorting by very long text", async () => {
    const pages = await layer("wordy").pages("limit=2&sortby=-a,b&properties=a,b,id");
    expect(idsOf(pages)).toEqual(await idsBySql(`select id from wordy order by "a,b" desc nulls last, id`));
    expect(pages[0].links.at(-1).href.length).toBeLessThan(300);
  });

  it("refuses a cursor that is from another sort or holds a wrong value", async () => {
    const { links } = await layer("mixed").items("limit=2&sortby=few");
    const cursor = new URL(links.at(-1).href).searchParams.get("cursor");
    expect((await layer("mixed").refusal({ cursor, sortby: "-few" })).parameter).toBe("cursor");
    const changed = Buffer.from(Buffer.from(cursor, "base64url").toString().replace('["1"', '["x"'));
    const refusal = await layer("mixed").refusal({ cursor: changed.toString("base64url"), sortby: "few" });
    expect(refusal.parameter).toBe("cursor");
  });

  it("lowers a limit above the maximum, and leads on from there", async () => {
    const pages = await layer("many").pages("limit=99999999999999999999&skipGeometry=true&properties=");
    expect(pages.map((page) => page.numberReturned)).toEqual([MAX_PAGE_SIZE, 2000]);
    expect(pages[1].features[0]).toEqual({ type: "Feature", id: 10001, geometry: null, properties: {} });
  });

  it("sorts by at most so many fields", async () => {
    const sortby = Array(MAX_SORT_FIELDS).fill("few").join();
    expect(idsOf(await layer("mixed").pages({ sortby, limit: 30 }))).toHaveLength(40);
    expect((await layer("mixed").refusal({ sortby: `${sortby},few` })).detail).toContain("at most");
  });

  it("streams a filtered layer whole, past the largest page", async () => {
    const expected = await idsBySql("select id from many where price >= 10 order by price desc, id");
    const all = await layer("many").items("limit=all&price=10..&sortby=-price");
    expect([all.numberMatched, all.numberReturned, idsOf([all])]).toEqual([11880, 11880, expected]);
    const lines = (await layer("many").text("f=csv&price=10..&sortby=-price")).trimEnd().split("\r\n");
    expect(lines.slice(1).map((line) => Number.parseInt(line, 10))).toEqual(expected);
  });
});

it("ends a page of very large features early, with a link to the rest", async () => {
  const script = `create view heavy as
    select n as id, repeat('x', 300000) as body, 'SRID=4326;LINESTRING(0 0, 1 1)'::geometry as geom
    from generate_series(1, 140) as n`;
  const { site } = await publish(await createInstallation(ANY_ENGINE), script);
  const pages = await layerClient(site, "public.heavy").pages("limit=1000");
  expect(pages).toHaveLength(2);
  expect(new Set(idsOf(pages)).size).toBe(140);
});
