import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { createTransform, crsFromEpsg, WGS84 } from "../../../core/crs/index.js";
import { TAG } from "../../../tiles/formats/tiff/tags.js";
import { pixelToCrs } from "../../../tiles/raster/placement.js";
import { corpusPath, lacks } from "../../support/needs.js";
import { scratchDir } from "../../support/scratch.js";
import { openInputs, withGdal } from "./gdal.js";
import { writeTiff } from "./tiff-bytes.js";

const folder = scratchDir();

const LOCATE = `
def locate(path, srs=None):
    """The longitude and latitude of a point a little off the centre."""
    image = gdal.Open(path)
    assert srs or image.GetSpatialRef(), path
    point = gdal.ApplyGeoTransform(image.GetGeoTransform(), .4 * image.RasterXSize, .3 * image.RasterYSize)
    return osr.CoordinateTransformation(crs(srs or image.GetSpatialRef().ExportToWkt(["FORMAT=WKT2"])), crs("EPSG:4326")).TransformPoint(*point)[:2]
`;

async function metresFrom(path, [lon, lat], options = {}) {
  const [{ crs, geoTransform, levels }] = (await openInputs([path], { rescale: [[0, 1]], ...options }))
    .sources;
  const ours = createTransform(
    crs,
    WGS84,
  )(...pixelToCrs(geoTransform, 0.4 * levels[0].width, 0.3 * levels[0].height));
  return 111_320 * Math.hypot((ours[0] - lon) * Math.cos((lat * Math.PI) / 180), ours[1] - lat);
}

const ORIGIN = "+lat_0=44 +lon_0=16 +x_0=30000 +y_0=-20000";
const USER_DEFINED = [
  ...[
    "tmerc +k=0.99",

    "lcc +lat_1=43 +lat_2=46",
    "lcc +lat_1=44 +k_0=0.99",
    "aea +lat_1=43 +lat_2=46",
    "eqdc +lat_1=43 +lat_2=46",
    "laea",
    "aeqd",
    "stere +k=0.99",
    "sterea +k=0.99",
    "somerc",
    "cass",
    "gnom",
    "ortho",
    "poly",
  ].map((method) => `+proj=${method} ${ORIGIN} +datum=WGS84`),
  ...[
    "tmerc +axis=wsu",
    "merc +k=0.9",
    "merc +lat_ts=30",
    "cea +lat_ts=30",
    "sinu",
    "moll",
    "robin",
    "eqearth",
    "geos +h=35785831",
    "stere +lat_0=-90 +lat_ts=-71",
    "stere +lat_0=90 +k=0.994",
  ].map((method) => `+proj=${method} +lon_0=16 +datum=WGS84`),
  ...["eqc +lat_ts=30", "mill", "vandg", "sinu"].map((method) => `+proj=${method} +lon_0=16 +R=6371007.181`),
  "+proj=omerc +lat_0=44 +lonc=16 +alpha=30 +gamma=25 +k=0.99 +datum=WGS84",
  "+proj=omerc +no_uoff +lat_0=4 +lonc=102 +alpha=323 +gamma=323.1 +k=0.99 +datum=WGS84",
  `+proj=tmerc ${ORIGIN} +datum=WGS84 +units=us-ft`,
  `+proj=tmerc ${ORIGIN} +datum=WGS84 +to_meter=0.25`,
  `+proj=tmerc ${ORIGIN} +ellps=bessel +towgs84=550,165,475,5.8,2.1,-11.6,-5.5`,
  `+proj=tmerc ${ORIGIN} +ellps=intl +pm=lisbon +towgs84=-87,-98,-121`,
  "+proj=utm +zone=33 +south +ellps=GRS80",
];

const FILES = {
  "point.tif": 'edit=lambda image: image.SetMetadataItem("AREA_OR_POINT", "Point")',
  "rotated.tif": "place=(400000, 8, 6, 4900000, 6, -8)",
  "south-up.tif": "place=(400000, 10, 0, 4900000, 0, 10)",
  "esri.tif": 'srs="EPSG:2263", place=(1e6, 10, 0, 2e5, 0, -10), options=["GEOTIFF_KEYS_FLAVOR=ESRI_PE"]',
  "compound.tif": 'srs="EPSG:7415", place=(1e5, 10, 0, 4e5, 0, -10)',
  "grads.tif": 'srs="EPSG:4807", place=(1, .01, 0, 50, 0, -.01)',
  "baseline.tif": 'options=["PROFILE=BASELINE"]',
  "aux.png": 'driver="PNG"',
  "aux.jpg": 'driver="JPEG"',
};

describe.skipIf(lacks("gdal"))("a raster lies where GDAL puts it", () => {
  let places;
  beforeAll(() => {
    const files = Object.entries(FILES).map(([name, settings]) => `make("${name}", pixels, ${settings})`);
    places = withGdal(
      folder,
      `${LOCATE}
pixels = np.ones((20, 30), "uint8")
for index, srs in enumerate(given):
    make(f"{index}.tif", pixels, srs=srs, place=(90000, 10, 0, 70000, 0, -10))
${files.join("\n")}
result = {name: locate(name) for name in [f"{index}.tif" for index in range(len(given))] + ${JSON.stringify(Object.keys(FILES))}}

gdal.SetConfigOption("GDAL_PAM_ENABLED", "NO")
for name, driver, options in (("w1.tif", "GTiff", ["PROFILE=BASELINE"]), ("w2.png", "PNG", []), ("W3.JPG", "JPEG", [])):
    make(name, pixels, options, srs=None, place=None, driver=driver)
for name in ("w1.prj", "w2.prj", "W3.PRJ"):
    open(name, "w").write(crs("EPSG:3765").ExportToWkt(["FORMAT=WKT1_ESRI"]))
points = [gdal.GCP(400000 + 8 * x + 6 * y, 4900000 + 6 * x - 8 * y, 0, x, y) for x, y in ((0, 0), (30, 1), (2, 20), (28, 19))]
make("points.tif", pixels, srs=None, place=None, edit=lambda image: image.SetGCPs(points, crs("EPSG:3765")))
points[3].GCPX += 400
make("bent.tif", pixels, srs=None, place=None, edit=lambda image: image.SetGCPs(points, crs("EPSG:3765")))
`,
      USER_DEFINED,
    );
  });

  test.each(USER_DEFINED.map((srs, index) => [srs, `${index}.tif`]))(
    "with GeoKeys for %s",
    async (_, name) => {
      expect(await metresFrom(join(folder, name), places[name])).toBeLessThan(0.05);
    },
  );

  test.each(Object.keys(FILES))("as %s", async (name) => {
    // GDAL may have a grid for the French datum.
    expect(await metresFrom(join(folder, name), places[name])).toBeLessThan(name === "grads.tif" ? 3 : 0.3);
  });

  test.each([
    ["w1.tif", "w1.tfw", "8\n6\n6\n-8\n400007\n4899999\n"],
    ["w2.png", "w2.wld", "8,0\r\n6,0\r\n6,0\r\n-8,0\r\n400007,0\r\n4899999,0"],
    ["W3.JPG", "W3.JGW", "\ufeff  8e0 6 6 -8 400007 4899999\n\n"],
  ])("as %s with a world file and an Esri .prj", async (name, worldName, text) => {
    writeFileSync(join(folder, worldName), text);
    expect(await metresFrom(join(folder, name), places["rotated.tif"])).toBeLessThan(0.05);
  });

  test("by control points, if they are affine", async () => {
    expect(await metresFrom(join(folder, "points.tif"), places["rotated.tif"])).toBeLessThan(0.05);
    await expect(openInputs([join(folder, "bent.tif")])).rejects.toThrow(/bent.tif.*control points/);
  });

  test("or where --s_srs says", async () => {
    const [source] = (await openInputs([join(folder, "aux.png")], { crs: crsFromEpsg(32633) })).sources;
    expect(source.crs.epsg).toBe(32633);
  });

  test("with a unit key that overrides the code", async () => {
    const keys = [TAG.geoKeys, "short", [1, 1, 0, 3, 1024, 0, 1, 1, 3072, 0, 1, 32118, 3076, 0, 1, 9003]];
    const path = writeTiff(join(folder, "feet.tif"), 4, 4, Buffer.alloc(16), [
      keys,
      [TAG.tiePoints, "double", [0, 0, 0, 1e6, 2e5, 0]],
    ]);
    const place = withGdal(folder, `${LOCATE}\nresult = locate("feet.tif")`);
    expect(place[0]).toBeCloseTo(-73.94, 1);
    expect(await metresFrom(path, place)).toBeLessThan(0.05);
  });
});

describe.skipIf(lacks("gdal", "corpus"))("the corpus lies where GDAL puts it", () => {
  const names = lacks("corpus")
    ? []
    : readdirSync(corpusPath("rasters")).filter((name) => name.endsWith(".tif"));
  let places;
  beforeAll(() => {
    // Older GDAL takes this file's grads for degrees, which moves southern France into the North Sea.
    const given = names.map((name) => [
      name,
      corpusPath("rasters", name),
      name.startsWith("ntf-paris") ? "EPSG:27563" : null,
    ]);
    places = withGdal(
      folder,
      `${LOCATE}\nresult = {name: locate(path, srs) for name, path, srs in given}`,
      given,
    );
  });

  test.each(names)("%s", async (name) => {
    const allowedMetres = /nad27|cea|ntf|swiss/.test(name) ? 5 : 0.05;
    expect(await metresFrom(corpusPath("rasters", name), places[name])).toBeLessThan(allowedMetres);
  });
});
