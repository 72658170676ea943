import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import {
  areaOfUse,
  CRS84,
  createTransform,
  crsAt,
  crsFromEpsg,
  datumWarning,
  datumWarningsBetween,
  isSameCrs,
  parseCrs,
  projectedCodesMeeting,
  transformBounds,
  WEB_MERCATOR,
  WGS84,
  worldWidth,
} from "../../../core/crs/index.js";
import { MAX_CRS_LENGTH } from "../../../core/crs/parse.js";
import { InputError } from "../../../core/errors.js";
import { lacks } from "../../support/needs.js";
import { withGdal } from "../../tiles/formats/gdal.js";

const near = (values, digits) => values.map((value) => expect.closeTo(value, digits));

describe("parseCrs", () => {
  test.each([
    "EPSG:3765",
    " epsg:3765\n",
    "3765",
    "EPSG::3765",
    "EPSG:3765+5610",
    "+init=epsg:3765",
    "[EPSG:3765]",
    "urn:ogc:def:crs:EPSG::3765",
    "urn:x-ogc:def:crs:EPSG:6.6:3765",
    "http://www.opengis.net/def/crs/EPSG/0/3765",
    "http://www.opengis.net/gml/srs/epsg.xml#3765",
  ])("takes %j", (text) => expect(parseCrs(text).epsg).toBe(3765));

  test.each([
    ...[
      "CRS:84",
      "OGC:CRS84",
      "urn:ogc:def:crs:OGC:1.3:CRS84",
      "http://www.opengis.net/def/crs/OGC/1.3/CRS84",
    ].map((text) => [text, CRS84]),
    ...["EPSG:900913", "ESRI:102100", "+proj=webmerc +datum=WGS84", WEB_MERCATOR.proj].map((text) => [
      text,
      WEB_MERCATOR,
    ]),
  ])("knows %s", (text, crs) => expect(parseCrs(text)).toEqual(crs));

  test.each([
    ["+proj=utm +zone=33 +datum=WGS84 +units=m +no_defs", 32633],
    ["+proj=longlat +datum=NAD83", 4269],
    ["EPSG:7415", 28992],
  ])("identifies %s", (text, code) => expect(parseCrs(text).epsg).toBe(code));

  test.each([
    ["", /not a CRS/],
    ["EPSG:99", /not a known/],
    ["EPSG:5703", /not a known/],
    ["EPSG:31300", /cannot compute/],
    ["+proj=eck4", /cannot compute/],
    ["+proj=utm +zone=61", /1 to 60/],
    ["+proj=tmerc +ellps=besel", /ellipsoid besel/],
    ["+proj=tmerc +units=parsec", /unit parsec/],
    ["+proj=tmerc +lon_0=east", /lon_0 must be/],
    ['LOCAL_CS["site",UNIT["metre",1]]', /neither geographic nor projected/],
    ['PROJCS["cut",GEOGCS[', /not valid WKT/],
    ["A[".repeat(1000), /not valid WKT/],
    ["x".repeat(MAX_CRS_LENGTH + 1), /at most/],
  ])("refuses case %#", (text, message) => {
    expect(() => parseCrs(text)).toThrow(InputError);
    expect(() => parseCrs(text)).toThrow(message);
  });
});

/** Each projection method, unit, axis order and kind of datum shift. proj4's WKT reader fails 31467, 2056, 21781 and 5329. */
const CODES = [
  3765, 27700, 28992, 2263, 2227, 31467, 3035, 3413, 3031, 32661, 2056, 21781, 2053, 5514, 2065, 27563, 2154,
  2193, 27200, 3375, 29873, 5070, 3577, 3395, 3994, 6933, 8857, 5880, 3068, 30200, 6247, 8441, 26711, 23030,
  20255, 31370, 3006, 2180, 28404, 30169, 3004, 2100, 4269, 4258, 4277, 4807, 4230, 4267, 5329,
];
/** Where GDAL and we are further apart than a metre. */
const ALLOWED_METRES = { 5329: 10 };

describe.skipIf(lacks("gdal"))("against GDAL", () => {
  let cases;
  beforeAll(() => {
    cases = withGdal(
      ".",
      `
result = {}
for code in given:
    own = crs(f"EPSG:{code}")
    area = own.GetAreaOfUse()
    place = (-100, 40) if code in (4267, 4269) else (-4, 40) if code in (4230, 23030) else (area.west_lon_degree * .45 + area.east_lon_degree * .55, area.south_lat_degree * .45 + area.north_lat_degree * .55)
    point = osr.CoordinateTransformation(crs("EPSG:4326"), own).TransformPoint(*place)[:2]
    formats = ["WKT2_2018", "WKT1_ESRI"] + ["WKT1"] * (code not in (8857, 6247))
    result[code] = dict(place=place, point=point, northFirst=own.GetDataAxisToSRSAxisMapping()[0] == 2,
        metres=own.GetLinearUnits() if own.IsProjected() else own.GetAngularUnits() * 6378137,
        texts=[own.ExportToWkt(["FORMAT=" + name]) for name in formats])
`,
      CODES,
    );
  });

  test.each(CODES)("EPSG:%i, by code and from each dialect of WKT", (code) => {
    const { place, point, northFirst, metres, texts } = cases[code];
    const crs = crsAt(crsFromEpsg(code), place);
    expect(crs).toMatchObject({ northFirst, metresPerUnit: expect.closeTo(metres, 6) });
    const ours = createTransform(WGS84, crs)(...place);
    // Where GDAL has a grid, we must be within the error that we state.
    const allowedMetres = crs.datum?.needsGrid ? 2 * crs.datum.accuracyMetres : (ALLOWED_METRES[code] ?? 1);
    expect(Math.hypot(ours[0] - point[0], ours[1] - point[1]) * metres).toBeLessThan(allowedMetres);
    expect(createTransform(crs, WGS84)(...ours)).toEqual(near(place, 5));
    for (const text of texts) {
      const [x, y] = createTransform(WGS84, crsAt(parseCrs(text), place))(...place);
      expect(Math.hypot(x - ours[0], y - ours[1]) * metres, text).toBeLessThan(0.01);
    }
  });
});

describe("datum shifts", () => {
  const BESSEL = 'SPHEROID["Bessel 1841",6377397.155,299.1528128]';
  const geographic = (datum) =>
    parseCrs(`GEOGCS["x",DATUM[${datum}],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]`);

  test("one that WKT states is kept, wherever the data lies", () => {
    const crs = crsAt(geographic(`"Amersfoort",${BESSEL},TOWGS84[500,20,400,0,0,0,0]`), [5, 52]);
    expect(crs.proj).toContain("+towgs84=500,20,400,0,0,0,0");
    expect(datumWarning(crs)).toBeUndefined();
  });

  test("the place chooses among several", () => {
    expect(crsAt(crsFromEpsg(4267), [-150, 62]).proj).toContain("+towgs84=-5,135,172");
    expect(crsAt(crsFromEpsg(4267), [-110, 40]).proj).toContain("+towgs84=-8,159,175");
  });

  test("none applies between two systems on one datum", () => {
    const [alaska, east] = [
      [-150, 62],
      [-80, 35],
    ].map((place) => crsAt(crsFromEpsg(4267), place));
    expect(isSameCrs(alaska, east)).toBe(true);
    expect(createTransform(alaska, crsFromEpsg(26717))(-81, 0)).toEqual(near([500_000, 0], 3));
  });

  test("a missing grid or an unknown datum is warned of, with the likely error", () => {
    expect(datumWarning(crsFromEpsg(27700))).toMatch(/grid file.*about 2 m/);
    expect(datumWarning(geographic(`"Home made",${BESSEL}`))).toMatch(/Home made.*200 m/);
    expect(datumWarning(crsFromEpsg(3765))).toBeUndefined();
  });

  test.each([
    [27700, 4326, 1],
    [27700, 4277, 0],
    [3765, 3857, 0],
  ])("from EPSG:%i to EPSG:%i there are %i warnings", (from, to, count) =>
    expect(datumWarningsBetween(crsFromEpsg(from), crsFromEpsg(to))).toHaveLength(count),
  );

  test("a shift that a spherical method leaves out is warned of", () => {
    const atlas = crsAt(crsFromEpsg(9311), [-100, 45]);
    expect(atlas.proj).not.toContain("towgs84");
    expect(datumWarning(atlas)).toMatch(/1927 \(on a sphere\).*none is applied/);
    expect(datumWarning(parseCrs("ESRI:54003"))).toBeUndefined();
  });
});

describe("transforms", () => {
  const disc = parseCrs("+proj=geos +lon_0=-75 +h=35786023 +sweep=x +ellps=GRS80");

  test.each([
    ["a corner of a satellite's view", disc, WGS84, 5.4e6, 5.4e6],
    ["the far side of the Earth", WGS84, disc, 105, 0],
    ["the far side of a sphere", WGS84, parseCrs("+proj=geos +h=35786023 +R=6378137"), 170, 0],
    ["beyond Mollweide's outline", parseCrs("ESRI:54009"), WGS84, 1.7e7, 8e6],
    ["a pole in Mercator", WGS84, WEB_MERCATOR, 0, 90],
    ["a latitude of 91", WGS84, crsFromEpsg(3765), 16, 91],
    ["NaN", crsFromEpsg(3765), WEB_MERCATOR, Number.NaN, 0],
  ])("fail for %s", (_, from, to, x, y) => expect(createTransform(from, to)(x, y)).toBeUndefined());

  test("bounds run on past the antimeridian", () => {
    const [west, , east] = transformBounds([600_000, 0, 900_000, 1000], crsFromEpsg(32660), WGS84);
    expect([west, east]).toEqual(near([177.9, 180.59], 1));
  });

  test.each([
    ["0 to 360", [0, -90, 360, 90], WGS84, [-180, -90, 180, 90]],
    ["a box beyond 180", [200, 0, 220, 10], WGS84, [-160, 0, -140, 10]],
    ["a box that ends at 180", [170, 0, 180, 10], WGS84, [170, 0, 180, 10]],
    ["a pole", [-1e6, -1e6, 1e6, 1e6], crsFromEpsg(3413), [-180, 77, 180, 90]],
    ["a whole disc", [-5.5e6, -5.5e6, 5.5e6, 5.5e6], disc, [-156.3, -81.3, 6.3, 81.3]],
  ])("bounds of %s", (_, bounds, crs, expected) =>
    expect(transformBounds(bounds, crs, WGS84)).toEqual(near(expected, 1)),
  );

  test.each([-180, 0])("the world from %i degrees spans all of Web Mercator", (west) => {
    const [minX, , maxX] = transformBounds([west, -90, west + 360, 90], WGS84, WEB_MERCATOR);
    expect([minX, maxX]).toEqual(near([-20037508.34, 20037508.34], 1));
  });

  test("bounds hold every point of the box", () => {
    const share = fc.double({ min: 0, max: 1, noNaN: true });
    const property = fc.property(
      fc.constantFrom(3035, 3413, 5070, 32660),
      fc.array(share, { minLength: 6, maxLength: 6 }),
      (code, [a, b, c, d, u, v]) => {
        const crs = crsFromEpsg(code);
        const [x, y, width, height] = [2e6 * a - 1e6, 2e6 * b - 1e6, 1 + 1e6 * c, 1 + 1e6 * d];
        const [west, south, east, north] = transformBounds([x, y, x + width, y + height], crs, WGS84);
        const [lon, lat] = createTransform(crs, WGS84)(x + u * width, y + v * height);
        const slack = 0.02 * (north - south);
        expect(lat).toBeGreaterThan(south - slack);
        expect(lat).toBeLessThan(north + slack);
        if (lat < 89) expect((lon - west + 720.01) % 360).toBeLessThan(east - west + 0.02);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  test("the world repeats in cylindrical systems only", () => {
    expect([4326, 4807, 3857, 3765].map((code) => worldWidth(crsFromEpsg(code)))).toEqual([
      360,
      400,
      expect.closeTo(40075016.686, 2),
      undefined,
    ]);
  });
});

test("areas of use", () => {
  expect(areaOfUse(27700)).toEqual(near([-9, 49.75, 2, 61], 1));
  const codes = projectedCodesMeeting([15.9, 45.7, 16.1, 45.9]);
  expect(codes).toEqual(expect.arrayContaining([3765, 3035, 32633, 3857]));
  expect(codes).not.toContain(27700);
  expect(codes).not.toContain(3785);
});
