// @module-tag slow
import { beforeAll, describe, expect, it } from "vitest";
import { Sql } from "../../../../server/database/sql.js";
import { createInstallation, ENGINES } from "../../../support/site.js";
import { answerOf, decodeTile, readTile, tileAt } from "../map-client.js";

const SHAPES = {
  frame: "POLYGON((-60 -40, 60 -40, 60 40, -60 40, -60 -40), (10 10, 20 10, 20 20, 10 20, 10 10))",
  bowTie: "POLYGON((100 10, 120 30, 120 10, 100 30, 100 10))",
  speck: "POLYGON((-120 50, -119.99999 50, -120 50.00001, -120 50))",
  sliver: "POLYGON((-150 -60, -100 -50, -100 -49.99999, -150 -60))",
  road: "LINESTRING(-30 60, 30 60, 30 70, -30 70)",
  step: "LINESTRING Z(-130 20 5, -130.00001 20 5)",
  arc: "CIRCULARSTRING(100 -50, 110 -40, 120 -50)",
  both: "GEOMETRYCOLLECTION(MULTIPOINT(150 60, 160 60), LINESTRING(150 50, 160 50), POINT EMPTY)",
  nothing: "POLYGON EMPTY",
};
const ROWS = Object.entries(SHAPES).map(([name, text]) => `('${name}', '${text}')`);
const TABLES = `
  create table public.shapes as
    select name, ST_GeomFromText(text, 4326) as geom from (values ${ROWS}) as shapes (name, text);
  alter table public.shapes add primary key (name);
  create table public.parcels as select n as id, md5(n::text) as name,
    ST_Expand(ST_Point(1 + n % 170 * 0.3, 1 + n / 170 * 0.3, 4326), 0.1)::geometry(Polygon, 4326) as geom
    from generate_series(0, 170 * 170 - 1) as n;
  create table public.scribbles as select n as id,
    ST_MakeLine(ST_Point(random() * 300 - 150, random() * 140 - 70, 4326))::geometry(LineString, 4326) as geom
    from generate_series(1, 400) as n, generate_series(1, 400) group by n;
  create table public.tangle as select ST_MakeLine(geom)::geometry(LineString, 4326) as geom from public.scribbles;
  create table public.ring as select ST_Buffer(ST_Point(0, 0, 3857), 5e6, 2000)::geometry(Polygon, 3857) as geom`;

function area(ring) {
  return ring.slice(1).reduce((sum, { x, y }, index) => sum + ring[index].x * y - x * ring[index].y, 0) / 2;
}

function spanOf({ paths }, axis) {
  const values = paths.flat().map((position) => position[axis]);
  return [Math.min(...values), Math.max(...values)];
}

describe.each(ENGINES)("tiles of lines and polygons on the %s engine", (engine) => {
  let site;
  const shapesNamed = (name, tile) => readTile(site, "public.shapes", tile, `name=${name}`);

  beforeAll(async () => {
    const installation = await createInstallation(engine);
    await (await installation.open()).query(new Sql(TABLES));
    site = await installation.serve(["--publish", "public.*"]);
  });

  it("show every shape however small, with its key, and the large ones first", async () => {
    const features = await readTile(site, "public.shapes", "0/0/0");
    expect(features[0].properties).toEqual({ feature_id: "frame", name: "frame" });
    const drawn = features.map(({ properties, type }) => `${properties.name} ${type}`).sort();
    expect(drawn).toEqual([
      "arc 2",
      "both 1",
      "both 2",
      "bowTie 3",
      "frame 3",
      "road 2",
      "sliver 3",
      "speck 3",
      "step 2",
    ]);
    for (const { type, paths } of features) if (type === 3) expect(area(paths[0])).toBeGreaterThan(64);
  });

  it("clip a polygon to the buffer, and wind its hole against it", async () => {
    const [frame] = await shapesNamed("frame", "1/1/0");
    expect(spanOf(frame, "x")).toEqual([-64, 1365]);
    expect(spanOf(frame, "y")[1]).toBe(4160);
    expect(frame.paths.map((ring) => Math.sign(area(ring)))).toEqual([1, -1]);
    const [inside] = await shapesNamed("frame", tileAt(20, -30, -20));
    expect(inside.paths.map(area)).toEqual([4224 ** 2]);
  });

  it("cut a line into pieces where it leaves the tile", async () => {
    const [road] = await shapesNamed("road", "1/0/0");
    expect(road.paths.map((piece) => piece.map(({ x }) => x))).toEqual([
      [3413, 4160],
      [4160, 3413],
    ]);
  });

  it("simplify within half a pixel, from any SRID, and leave out a shape that only passes by", async () => {
    const [{ paths }] = await readTile(site, "public.ring", "0/0/0");
    expect(paths[0].length).toBeLessThan(100);
    const radius = (5e6 / 40_075_016.686) * 4096;
    for (const { x, y } of paths[0])
      expect(Math.abs(Math.hypot(x - 2048, y - 2048) - radius)).toBeLessThan(4);
    expect(await readTile(site, "public.ring", tileAt(7, 42, 38))).toEqual([]);
  });

  it("thin a crowd of polygons, and still cover its ground", async () => {
    const { bytes } = await answerOf(site, "public.parcels/tiles/1/1/0.mvt");
    expect(bytes.length).toBeLessThanOrEqual(500 * 1024);
    const covered = decodeTile(bytes, "public.parcels").reduce((sum, { paths }) => sum + area(paths[0]), 0);
    expect(covered / (1160 * 1370)).toBeCloseTo(1, 0);
  });

  it.each([
    "public.parcels/tiles/1/1/0.mvt?id=..20000",
    "public.scribbles/tiles/0/0/0.mvt",
    "public.tangle/tiles/0/0/0.mvt",
  ])("keep %s within 500 KiB", async (path) => {
    const { length } = (await answerOf(site, path)).bytes;
    expect(length).toBeLessThanOrEqual(500 * 1024);
    expect(length).toBeGreaterThan(50 * 1024);
  });
});
