import fc from "fast-check";
import { expect, it } from "vitest";
import { DocumentSplitter } from "../../../server/import/formats/json-splitter.js";
import { collection, feature, read, refusal } from "./files.js";

const json = (content, options) => read(content, options, "places.geojson");
const FEATURES = [feature({ name: "a" }), feature({ name: "b" })];
const lines = FEATURES.map((one) => JSON.stringify(one));

it.each([
  ["a collection", collection(...FEATURES)],
  ["an indented one", JSON.stringify({ features: FEATURES, type: "FeatureCollection" }, null, 2)],
  ["an array", JSON.stringify(FEATURES)],
  ["a feature a line", lines.join("\r\n")],
  ["a text sequence", lines.map((line) => `\x1e${line}\n`).join("")],
  ["indented features in a row", FEATURES.map((one) => JSON.stringify(one, null, 2)).join("\n")],
])("reads %s, whatever the file is called", async (_, content) => {
  expect((await read(content, {}, "download")).rows).toEqual([{ name: "a" }, { name: "b" }]);
});

it("keeps the types of properties, and reads dates", async () => {
  const first = {
    zip: "14201",
    count: 1,
    on: true,
    day: "2024-01-31",
    at: "2024-01-31T10:00:00",
    tags: ["x"],
    mixed: 1,
  };
  const { types, rows } = await json(collection(feature(first), feature({ late: 0.5, mixed: "many" })));
  expect(Object.values(types)).toEqual([
    "text",
    "integer",
    "boolean",
    "date",
    "timestamp",
    "json",
    "text",
    "decimal",
  ]);
  expect(rows[0]).toEqual({ ...first, at: "2024-01-31T10:00:00Z", mixed: "1", late: null });
});

it("rounds no long integer, and takes Python's NaN for no value", async () => {
  const text = JSON.stringify(feature({ osm: 1, score: 2, note: "[NaN], 9007199254740993," }));
  const { rows } = await json(text.replace(":1,", ":9007199254740993,").replace(":2,", ":NaN,"));
  expect(rows).toEqual([{ osm: "9007199254740993", score: null, note: "[NaN], 9007199254740993," }]);
});

it.each([
  [
    [7, 3],
    [7, 3],
    [{}, {}],
  ],
  [
    [7, 7],
    [undefined, undefined],
    [{ id: 7 }, { id: 7 }],
  ],
  [
    ["way/1", 2],
    [undefined, undefined],
    [{ id: "way/1" }, { id: "2" }],
  ],
])("loses none of the ids %j", async (given, ids, rows) => {
  const preview = await json(collection(...given.map((id) => feature({}, undefined, id))));
  expect([preview.features.map(({ id }) => id), preview.rows]).toEqual([ids, rows]);
});

it("uses a CRS that is stated after the features", async () => {
  const features = Array(3000).fill(feature({}, { type: "Point", coordinates: [500_000, 0] }));
  const { extent } = await json(
    JSON.stringify({ features, crs: { properties: { name: "urn:ogc:def:crs:EPSG::32633" } } }),
  );
  expect(extent[0]).toBeCloseTo(15, 8);
});

it("takes mixed, empty and null geometry, closes rings and keeps the height of a point", async () => {
  const open = {
    type: "Polygon",
    coordinates: [
      [
        [0, 1],
        ["1", "1"],
        [1, 2],
      ],
    ],
  };
  const geometries = [
    { type: "Point", coordinates: [1, 2, 30] },
    open,
    { type: "Point", coordinates: [] },
    null,
  ];
  const { shapes, rows, geometryTypes } = await json(
    collection(...geometries.map((geometry) => feature({}, geometry))),
  );
  expect(shapes[1].coordinates.flat(2)).toEqual([0, 1, 1, 1, 1, 2, 0, 1]);
  expect([shapes.slice(2), rows[0], geometryTypes]).toEqual([
    [null, null],
    { elevation: 30 },
    ["Point", "Polygon"],
  ]);
});

it("names the line of a bad feature, and refuses a file that is cut short", async () => {
  const content = collection(FEATURES[0], feature({}, { type: "LineString", coordinates: [[1, 2]] }));
  expect((await refusal(content)).message).toContain("line 3: A line needs at least two positions.");
  expect((await refusal(content.slice(0, -2), { skipInvalid: true })).message).toMatch(/cut short/);
  const damaged = [lines[0], lines[0].slice(0, 30), lines[1]].join("\n");
  expect(await json(damaged, { skipInvalid: true })).toMatchObject({ featureCount: 2, skippedCount: 1 });
});

it("cuts any collection into its features, wherever the chunks end", () => {
  const members = fc.array(fc.dictionary(fc.constantFrom("features", "a"), fc.jsonValue({ maxDepth: 2 })));
  fc.assert(
    fc.property(members, fc.integer({ min: 1, max: 30 }), (features, size) => {
      const text = JSON.stringify({ name: '"features":[', bbox: [1], features, crs: { features: [2] } });
      const splitter = new DocumentSplitter();
      const pieces = text.match(new RegExp(`.{1,${size}}`, "gs")).flatMap((chunk) => splitter.write(chunk));
      const outer = JSON.stringify({ ...JSON.parse(text), features: [] });
      expect(pieces.map((piece) => piece.text)).toEqual([
        ...features.map((one) => JSON.stringify(one)),
        outer,
      ]);
    }),
    { seed: 1, numRuns: 300 },
  );
});
