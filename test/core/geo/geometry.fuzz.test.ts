import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { GeometryError, validateGeometry } from "../../../core/geo/validate.js";
import { parseWkb, toWkbHex } from "../../../core/geo/wkb.js";
import { parseWkt, readWkt } from "../../../core/geo/wkt.js";
import { fuzzOptions } from "../../support/fuzz.js";
import { lacks } from "../../support/needs.js";
import { createServerDatabase, runSql } from "../../support/site.js";

const position = fc.tuple(...Array(2).fill(fc.integer().map((number) => number / 64)));
const some = (item, minLength = 1) => fc.array(item, { minLength, maxLength: minLength + 2 });
const ring = some(position, 3).map((positions) => [...positions, positions[0]]);
const shapes = { Point: position, LineString: some(position, 2), Polygon: some(ring) };
const shape = fc.oneof(
  ...Object.entries(shapes).flatMap(([type, coordinates]) => [
    fc.record({ type: fc.constant(type), coordinates }),
    fc.record({ type: fc.constant(`Multi${type}`), coordinates: some(coordinates) }),
  ]),
);
const geometry = fc.oneof(
  shape,
  some(shape).map((geometries) => ({ type: "GeometryCollection", geometries })),
);

const toWkb = (value) => Buffer.from(toWkbHex(value), "hex");

function outcomeOf(parse) {
  let parsed;
  try {
    parsed = parse();
  } catch (error) {
    if (!(error instanceof GeometryError)) throw error;
    return "refused";
  }
  expect(validateGeometry(parsed)).toEqual(parsed);
  return "accepted";
}

it.skipIf(lacks("postgis"))("agrees with PostGIS on WKT and WKB", async () => {
  const samples = fc.sample(geometry, { seed: 1, numRuns: 200 });
  const rows = await runSql(
    await createServerDatabase(),
    `select st_astext(shape) as wkt, st_asewkt(st_setsrid(st_force3dm(shape), 0)) as measured,
       st_asbinary(st_force3dm(shape), 'XDR') as wkb, st_asewkb(shape) as ewkb
     from unnest($1::geometry[]) as shape`,
    [`{${samples.map((sample) => toWkbHex(sample, 4326)).join(":")}}`],
  );
  for (const [index, { wkt, measured, wkb, ewkb }] of rows.entries()) {
    expect([parseWkt(wkt), parseWkt(measured), parseWkb(wkb), parseWkb(ewkb)]).toEqual(
      Array(4).fill(samples[index]),
    );
  }
  expect(rows).toHaveLength(200);
});

describe("refusals", () => {
  it.each([
    ["POLYGON ((0 0, 1 0, 1 1, 0 1))", /not closed/],
    ["POLYGON ((0 0, 1 0, 0 0))", /four positions/],
    ["LINESTRING (0 0)", /two positions/],
    ["POINT (1e999 0)", /finite/],
    ["POINT (1, 2)", /a number at character 9/],
    ["POINT (1 2) x", /to end/],
    ["GEOMETRYCOLLECTION (".repeat(5000), /nested more than 16/],
  ])("refuses bad WKT (%#)", (text, message) => {
    expect(() => parseWkt(text)).toThrow(message);
  });

  it("counts vertices in each form", () => {
    const text = "MULTILINESTRING ((0 0, 1 1), (0 0, 1 1))";
    const line = parseWkt(text, { maxVertices: 4 });
    for (const parse of [
      (limit) => parseWkt(text, limit),
      (limit) => parseWkb(toWkb(line), limit),
      (limit) => validateGeometry(line, limit),
    ]) {
      expect(() => parse({ maxVertices: 3 })).toThrow(/more than 3 vertices/);
    }
  });
});

it("reads WKT inside a longer text", () => {
  expect(readWkt("f(point z(1 2 3), x)", 2)).toEqual({
    geometry: { type: "Point", coordinates: [1, 2, 3] },
    end: 16,
  });
});

it("accepts or refuses any WKT, WKB or JSON", () => {
  const words = [
    "POINT",
    "MULTIPOLYGON",
    "POLYGON",
    "GEOMETRYCOLLECTION",
    "MULTIPOINT",
    "(",
    "((",
    ")",
    "))",
    ",",
    "1 2",
    "-.5e3 ",
    "EMPTY",
    " Z",
  ];
  const outcomes = new Set();
  const json = fc.record({
    type: geometry.map(({ type }) => type),
    coordinates: fc.jsonValue(),
    geometries: fc.jsonValue(),
  });
  fc.assert(
    fc.property(
      fc.array(fc.constantFrom(...words)),
      json,
      geometry,
      fc.nat(),
      fc.nat(255),
      (text, value, valid, at, byte) => {
        const bytes = toWkb(valid);
        bytes[at % bytes.length] = byte;
        outcomes.add(outcomeOf(() => parseWkt(text.join(""))));
        outcomes.add(outcomeOf(() => validateGeometry(value)));
        outcomes.add(outcomeOf(() => parseWkb(bytes)));
      },
    ),
    fuzzOptions(),
  );
  expect(outcomes).toEqual(new Set(["accepted", "refused"]));
});
