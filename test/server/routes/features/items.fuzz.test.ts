// Whatever the parsers accept, the database must be able to run.
// @module-tag slow
import fc from "fast-check";
import { expect, it } from "vitest";
import { fuzzOptions } from "../../../support/fuzz.js";
import { createInstallation, ENGINES } from "../../../support/site.js";
import { COLUMNS, cql2, queries } from "../../query/arbitraries.js";
import { layerClient, publish } from "./client.js";

const LAYERS = ["points", "shapes", "projected", "globe"];
const FIELDS = ["id", ...COLUMNS.map(([name]) => name)].join();

const TABLES = `
  create table points (id int primary key, ${COLUMNS.map(([name, , sqlType]) => `${name} ${sqlType}`)},
    geom geometry(Point, 4326));
  insert into points values
    (1, 'Éa%ß', 0, 0, 0, 0, 0, true, '2024-02-29', '2024-02-29Z', '2024-02-29', '{a}', '{"a": 1}',
      gen_random_uuid(), 'SRID=4326;POINT(15 45)'),
    (2, '', -9223372036854775808, -32768, 1.7e308, 'Infinity', 'NaN', false, 'infinity', '-infinity',
      '0001-01-01 BC', '{{a},{NULL}}', '"x"', null, 'SRID=4326;POINT(-180 -90)'),
    (3, 'a', 9223372036854775807, 7, 5e-324, 'NaN', -0.5, null, '9999-12-31', null, null, '{}', 'null', null,
      'SRID=4326;POINT EMPTY');
  insert into points (id) values (4);
  create view shapes as select ${FIELDS}, ST_GeomFromText((array[
    'POLYGON((15 45, 16 46, 16 45, 15 46, 15 45))', 'LINESTRING(15 45, 15 45)',
    'GEOMETRYCOLLECTION(POINT(15 45), POLYGON((15 45, 16 45, 16 46, 15 45)), POLYGON((15 45, 16 45, 15 46, 15 45)))'
  ])[id], 4326) as geom from points;
  create view projected as select ${FIELDS}, ST_Transform(geom, 3765) as geom from shapes;
  create view globe as select ${FIELDS.slice("id,".length)}, geom::geography as geom from shapes;`;

it.each(ENGINES)("answers any request for items with a 200 or a 400 on the %s engine", async (engine) => {
  const { site } = await publish(await createInstallation(engine), TABLES);
  const statuses = new Set();
  const anyQuery = fc.oneof(
    queries,
    cql2.map((filter) => ({ filter })),
  );
  const property = fc.asyncProperty(fc.constantFrom(...LAYERS), anyQuery, async (table, query) => {
    const response = await layerClient(site, `public.${table}`).fetch(query);
    const body = await response.text();
    statuses.add(response.status);
    expect([200, 400], body + site.output.stderr.slice(-1500)).toContain(response.status);
    if (response.headers.get("content-type").includes("json")) JSON.parse(body);
  });
  await fc.assert(property, { ...fuzzOptions(400), endOnFailure: true });
  expect(statuses).toEqual(new Set([200, 400]));
});
