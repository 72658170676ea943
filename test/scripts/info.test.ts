import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { TAG } from "../../tiles/formats/tiff/tags.js";
import { reportRaster } from "../../tiles/sources/report.js";
import { mapsift } from "../support/command.js";
import { corpusPath, lacks } from "../support/needs.js";
import { scratchDir } from "../support/scratch.js";
import { writeTiff } from "../tiles/formats/tiff-bytes.js";

const folder = scratchDir();
const PIXELS = Buffer.alloc(1000 * 500);

test("reports size, bands, CRS, corners, pixel size, nodata and zooms", async () => {
  const path = writeTiff(join(folder, "a.tif"), 1000, 500, PIXELS, [[TAG.gdalNodata, "ascii", "255"]]);
  const { status, stdout, stderr } = await mapsift(["info", path]);
  expect([status, stderr]).toEqual([0, ""]);
  for (const line of [
    /^Size +1000 x 500 pixels$/m,
    /^Bands +1 of uint8: grey$/m,
    /^Nodata +255$/m,
    /^CRS +EPSG:4326 \(WGS 84\)$/m,
    /^Pixel size +0.001 x 0.001 degree$/m,
    /^Lower right +17, 44.5 /m,
    /^Zooms +\d-\d\d$/m,
  ]) {
    expect(stdout).toMatch(line);
  }

  const report = JSON.parse((await mapsift(["info", path, "--json"])).stdout);
  expect(report).toMatchObject({
    width: 1000,
    bands: [{ nodata: 255 }],
    crs: { epsg: 4326 },
    lonLatBounds: [16, 44.5, 17, 45],
  });
  await mapsift(["tile", path, join(folder, "tiles"), "-q"]);
  const zooms = readdirSync(join(folder, "tiles")).map(Number).filter(Number.isInteger);
  expect(report.zooms).toEqual({ min: Math.min(...zooms), max: Math.max(...zooms) });
});

test("describes a file with no CRS, and asks for --s_srs", async () => {
  const path = writeTiff(join(folder, "b.tif"), 1000, 500, PIXELS, [[TAG.geoKeys, "short", [1, 1, 0, 0]]]);
  const { status, stdout, stderr } = await mapsift(["info", path]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/^CRS +none$/m);
  expect(stderr).toContain("--s_srs");
  writeFileSync(join(folder, "crs.txt"), "+proj=longlat +datum=NAD83\n");
  expect((await mapsift(["info", path, "-s", join(folder, "crs.txt")])).stdout).toContain("EPSG:4269");
});

test("fails in one line for a missing file, and with 2 for a wrong CRS", async () => {
  expect(await mapsift(["info", "absent.tif"])).toMatchObject({
    status: 1,
    stderr: "mapsift: absent.tif does not exist.\n",
  });
  expect(await mapsift(["info", "absent.tif", "-s", "EPSG:1"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("EPSG:1 is not"),
  });
});

describe.skipIf(lacks("corpus"))("awkward rasters", () => {
  test.each([
    [
      "antimeridian-utm60.tif",
      { lonLatBounds: [178, 51, -178.5, 53].map((degrees) => expect.closeTo(degrees, -0.5)) },
    ],
    [
      "goes-geostationary.tif",
      {
        hasMask: true,
        corners: {
          upperLeft: { lonLat: null },
          centre: { lonLat: [expect.closeTo(-75, 1), expect.closeTo(0, 1)] },
        },
      },
    ],
    ["dem-float32-nan.tif", { dataType: "float32", bands: [{ nodata: "NaN" }] }],
    ["int16-2band-scale-offset.tif", { bands: [{ scale: 0.0001, offset: 1000 }, { offset: 2000 }] }],
    ["gray-nad27-utm.tif", { warnings: [expect.stringMatching(/grid file.*about \d+ m/)] }],
  ])("%s", async (name, expected) =>
    expect(await reportRaster(corpusPath("rasters", name))).toMatchObject(expected),
  );
});
