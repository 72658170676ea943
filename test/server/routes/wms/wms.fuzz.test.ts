// @module-tag slow
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { parseXml } from "../../../../core/io/xml.js";
import { fuzzOptions } from "../../../support/fuzz.js";
import { scratchDir } from "../../../support/scratch.js";
import { createInstallation } from "../../../support/site.js";
import { wmsPath } from "./ogc.js";
import { boxIn, writePatternTiles } from "./pattern.js";

let site;

beforeAll(async () => {
  const installation = await createInstallation();
  await writePatternTiles(join(installation.dataDir, "tiles/pattern"), { zooms: [15] });
  const path = join(scratchDir(), "shapes.csv");
  const rows = [
    "POINT(15 44)",
    "LINESTRING(-180 -90,180 90)",
    "POLYGON((-180 -90,180 -90,180 -60,-180 -70,-180 -90))",
  ];
  writeFileSync(path, ["name,wkt", ...rows.map((wkt) => `a,"${wkt}"`)].join("\n"));
  expect((await installation.run(["import", path])).status).toBe(0);
  site = await installation.serve();
});

const number = fc.oneof(
  fc
    .constantFrom(0, 1, 85, 90, 180, 360, 500000, 4888200, 20037508.34, 1e12, 1e-7)
    .chain((size) => fc.constantFrom(size, -size)),
  fc.double({ min: -200, max: 200, noNaN: true }),
  fc.double({ min: -3e7, max: 3e7, noNaN: true }),
);
const box = fc
  .tuple(number, number, number, number)
  .map(([a, b, c, d]) => [Math.min(a, c), Math.min(b, d), Math.max(a, c), Math.max(b, d)]);
const crs = fc.oneof(
  fc.constantFrom(4326, 3857, 3765, 3035, 3031, 3413, 3832, 27700, 2263, 8857, 4807, 4978, 5703),
  fc.integer({ min: 2000, max: 9999 }),
);
const filterPiece = fc.constantFrom(
  ...[
    "name",
    "geom",
    "=",
    "'a'",
    "'",
    '"',
    ";",
    "(",
    ")",
    ",",
    " ",
    "ILIKE",
    "AND",
    "INCLUDE",
    "1e999",
    "1.2.3",
    "\\",
  ],
  ...["BBOX(geom,0,0,1,1)", "BBOX(geom,1e99,.,1,1,'EPSG:3765')", "INTERSECTS(the_geom,", "POINT(1 2)"],
);
const wellFormed = fc.record(
  {
    REQUEST: fc.constantFrom(
      "GetMap",
      "GetMap",
      "GetMap",
      "GetFeatureInfo",
      "GetFeatureInfo",
      "GetLegendGraphic",
      "DescribeLayer",
      "GetCapabilities",
    ),
    VERSION: fc.constantFrom("1.1.1", "1.3.0"),
    CRS: crs.map((code) => `EPSG:${code}`),
    BBOX: fc.oneof(box, fc.constant(boxIn(3857))),
    WIDTH: fc.integer({ min: 1, max: 48 }),
    HEIGHT: fc.integer({ min: 1, max: 48 }),
    LAYER: fc.constantFrom("pattern", "shapes"),
    FORMAT: fc.constantFrom("image/png", "image/jpeg", "image/webp"),
    INFO_FORMAT: fc.constantFrom("text/html", "application/json", "text/xml"),
    DPI: fc.constantFrom(96, 300, 1e9),
  },
  { requiredKeys: ["REQUEST", "CRS", "BBOX", "WIDTH", "HEIGHT", "LAYER"] },
);
const NAMES = [
  ...[
    "SERVICE",
    "REQUEST",
    "VERSION",
    "LAYERS",
    "LAYER",
    "QUERY_LAYERS",
    "STYLES",
    "CRS",
    "SRS",
    "BBOX",
    "WIDTH",
    "FORMAT",
  ],
  ...[
    "TRANSPARENT",
    "BGCOLOR",
    "I",
    "X",
    "INFO_FORMAT",
    "FEATURE_COUNT",
    "BUFFER",
    "CQL_LAYERS",
    "FORMAT_OPTIONS",
    "DPI",
  ],
];
const hostile = fc.oneof(
  fc.string({ unit: "binary" }),
  fc.constantFrom(
    "\0",
    "__proto__",
    "constructor",
    "NaN",
    "-1",
    "1e3",
    ",",
    "]]>",
    "EPSG:0",
    "features:",
    undefined,
  ),
);
const damage = fc.oneof(
  fc.constant({}),
  fc.dictionary(fc.constantFrom(...NAMES), hostile, { maxKeys: 2 }),
  fc.array(filterPiece, { maxLength: 8 }).map((pieces) => ({ CQL_FILTER: pieces.join(" ") })),
);

test("any WMS or WMTS request gets an answer or a well-formed refusal", async () => {
  const base = { LAYERS: "pattern,shapes", QUERY_LAYERS: "pattern,shapes", I: 0, J: 0 };
  const getTile = {
    SERVICE: "WMTS",
    REQUEST: "GetTile",
    VERSION: "1.0.0",
    TILEMATRIXSET: "WebMercatorQuad",
    TILEMATRIX: 1,
    TILECOL: 1,
  };
  const statuses = [];
  await fc.assert(
    fc.asyncProperty(wellFormed, damage, fc.nat(9), async (parameters, changes, choice) => {
      const path =
        choice === 9
          ? wmsPath({ ...parameters, ...getTile, TILEROW: parameters.WIDTH - 2, ...changes }).replace(
              "wms",
              "wmts",
            )
          : wmsPath({ ...base, ...parameters, ...changes });
      const response = await site.fetch(path, { signal: AbortSignal.timeout(30_000) });
      const body = Buffer.from(await response.arrayBuffer());
      expect([200, 400, 501], `${path}\n${site.output.stderr.slice(-2000)}`).toContain(response.status);
      statuses.push(response.status);
      if (response.status !== 200) expect(parseXml(body).name).toMatch(/ExceptionReport$/);
    }),
    fuzzOptions(250),
  );
  expect(statuses.filter((status) => status === 200).length).toBeGreaterThan(statuses.length / 5);
  expect(statuses).toContain(400);
});
