import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createTransform, crsFromEpsg, WEB_MERCATOR } from "../../../core/crs/index.js";
import { footprint } from "../../../tiles/grid/footprint.js";
import { gridBounds, mercatorGrid } from "../../../tiles/grid/grid.js";
import { downsampleTile } from "../../../tiles/warp/downsample.js";
import { interpolate, meshPatches } from "../../../tiles/warp/mesh.js";
import { RESAMPLINGS } from "../../../tiles/warp/resampling.js";
import { warp } from "../../../tiles/warp/warp.js";
import { runProgram } from "../../support/command.js";
import { lacks, PYTHON } from "../../support/needs.js";
import {
  colorsOf,
  meanDifference,
  noise,
  outputPath,
  paintedSource,
  paintWindow,
  pixelsOf,
  UTM,
  writeImage,
} from "../pyramid/images.js";

const CLEAR = [0, 0, 0, 0];
const WORLD = { crs: WEB_MERCATOR, bounds: gridBounds(mercatorGrid()), width: 256, height: 256 };

/** The source in Web Mercator, less a margin. */
function view(source, width, height, margin = 0) {
  const [west, south, east, north] = footprint(source, WEB_MERCATOR);
  return {
    crs: WEB_MERCATOR,
    bounds: [west + margin, south + margin, east - margin, north - margin],
    width,
    height,
  };
}

const GDAL_WARP = `
import json, sys
from osgeo import gdal
for path, method, target in json.loads(sys.argv[2]):
    warped = gdal.Warp("", sys.argv[1], format="MEM", dstSRS="EPSG:3857", outputBounds=target["bounds"], width=target["width"],
                       height=target["height"], resampleAlg=method, errorThreshold=0, overviewLevel="NONE")
    warped.ReadAsArray().transpose(1, 2, 0).tofile(path)
`;

describe.skipIf(lacks("gdal"))("beside gdalwarp", () => {
  test("every method agrees, enlarging and shrinking", { tags: "slow" }, async () => {
    const source = paintedSource();
    // GDAL takes the mode of each band, and so makes up colours. The test of classes below covers ours.
    const cases = RESAMPLINGS.filter((method) => method !== "mode").flatMap((method) =>
      // Older versions of GDAL shift the picture when they shrink it with lanczos.
      (method === "lanczos" ? [600] : [600, 210, 90, 30]).map((width) => [
        outputPath(),
        method,
        view(source, width, (2 * width) / 3, 12),
      ]),
    );
    expect(
      await runProgram(PYTHON, ["-c", GDAL_WARP, await writeImage(), JSON.stringify(cases)]),
    ).toMatchObject({ status: 0 });
    for (const [path, resampling, target] of cases) {
      const difference = meanDifference(await warp([source], target, { resampling }), readFileSync(path));
      expect.soft(difference, `${resampling} at ${target.width}`).toBeLessThan(1);
    }
  });
});

test("interpolated positions stay within a quarter of a pixel on any smooth bend", () => {
  const bend = fc.double({ min: -1, max: 1, noNaN: true });
  const property = fc.property(bend, bend, (a, b) => {
    const locate = (x, y) => [
      500 + x + 20 * a * Math.sin(y / 90),
      500 + y + 1e-6 * b * (y - 128) ** 3 + (a * x * x) / 4000,
    ];
    const patches = meshPatches(
      locate,
      { left: 0, top: 0, width: 256, height: 256 },
      { width: 2000, height: 2000 },
    );
    expect(patches.reduce((sum, { width, height }) => sum + width * height, 0)).toBe(256 ** 2);
    for (const { left, top, width, height, corners } of patches) {
      const [x, y] = interpolate(corners, 0.3, 0.8);
      const exact = locate(left + 0.5 + 0.3 * (width - 1), top + 0.5 + 0.8 * (height - 1));
      expect(Math.hypot(x - exact[0], y - exact[1])).toBeLessThan(0.25);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test.each(["near", "bilinear", "cubic", "lanczos", "average", "mode"])(
  "%s on the source's own grid changes nothing",
  async (resampling) => {
    const source = paintedSource({ width: 601, height: 50 });
    const [west, , , north] = UTM.geoTransform;
    const target = {
      crs: source.crs,
      bounds: [west, north - 100, west + 1202, north],
      width: 601,
      height: 50,
    };
    const expected = new Uint8Array(4 * 601 * 50);
    await source.readRgba(0, { left: 0, top: 0, width: 601, height: 50 }, expected, 4 * 601);
    expect(Buffer.from(await warp([source], target, { resampling })).equals(expected)).toBe(true);
  },
);

test.each([130, 47, 9])("fine stripes shrunk to %i pixels turn an even grey", async (width) => {
  const source = paintedSource({ paint: (x) => (x % 2 ? [255, 255, 255, 255] : [0, 0, 0, 255]) });
  const reds = pixelsOf(await warp([source], view(source, width, 9, 30))).map(([red]) => red);
  expect(Math.min(...reds)).toBeGreaterThan(115);
  expect(Math.max(...reds)).toBeLessThan(140);
});

test.each(RESAMPLINGS)(
  "%s leaves no dark fringe at transparent pixels or at the edge",
  async (resampling) => {
    const source = paintedSource({
      paint: (x, y) => (Math.hypot(x - 150, y - 100) < 61 ? CLEAR : [200, 220, 240, 255]),
    });
    for (const side of [400, 64, 20]) {
      const rgba = await warp([source], view(source, side, side, -20), { resampling });
      const shown = pixelsOf(Buffer.concat([rgba, downsampleTile(rgba, side, resampling)])).filter((pixel) =>
        pixel.some(Boolean),
      );
      expect(new Set(shown.map((pixel) => String(pixel.slice(0, 3))))).toEqual(new Set(["200,220,240"]));
    }
  },
);

test("classes are never blended, and shrink to the most frequent", async () => {
  const classes = [
    [255, 0, 0, 255],
    [0, 90, 255, 255],
  ];
  const source = paintedSource({ categorical: true, paint: (x, y) => classes[Number(noise(x, y) < 50)] });
  for (const width of [500, 200, 110])
    expect(colorsOf(await warp([source], view(source, width, width, 20)))).toEqual(
      classes.map(String).sort(),
    );
  expect(colorsOf(await warp([source], view(source, 20, 14, 20)))).toEqual([String(classes[0])]);
});

test("downsampling keeps the mean brightness", () => {
  const rgba = paintWindow({ width: 250, height: 250 }, (x, y) => [noise(x, y), 0, 0, 255]);
  const mean = (pixels) => pixelsOf(pixels).reduce((sum, [red]) => sum + red, 0) / (pixels.length / 4);
  expect(mean(downsampleTile(rgba, 250, "average"))).toBeCloseTo(mean(rgba), 1);
});

test("images in different CRSs overlap with no translucent seam, the later on top", async () => {
  const [west, north] = createTransform(crsFromEpsg(UTM.epsg), crsFromEpsg(3765))(519_500, 4_888_050);
  const left = paintedSource({ paint: () => [255, 0, 0, 255] });
  const right = paintedSource({
    epsg: 3765,
    geoTransform: [west, 2, 0, north, 0, -2],
    height: 260,
    paint: (x) => (x < 20 ? CLEAR : [0, 0, 255, 255]),
  });
  const target = view(left, 300, 100, 20);
  target.bounds[2] += 400;
  expect(colorsOf(await warp([left, right], target))).toEqual(["0,0,255,255", "255,0,0,255"]);
});

test("longitudes from 0 to 360 give the same world as those from -180, with no gap", async () => {
  const world = (west) =>
    paintedSource({
      width: 360,
      height: 180,
      epsg: 4326,
      geoTransform: [west, 1, 0, 90, 0, -1],
      paint: (x, y) => [128 + 100 * Math.sin(((x + west) * Math.PI) / 180), y, 0, 255],
    });
  const [usual, shifted] = await Promise.all([warp([world(-180)], WORLD), warp([world(0)], WORLD)]);
  expect(pixelsOf(shifted).every((pixel) => pixel[3] === 255)).toBe(true);
  expect(meanDifference(usual, shifted)).toBeLessThan(0.2);
});

test("an image around the pole fills the top of the world, all the way round", async () => {
  const source = paintedSource({ height: 300, epsg: 3413, geoTransform: [-1.5e6, 1e4, 0, 1.5e6, 0, -1e4] });
  const alphas = pixelsOf(await warp([source], WORLD)).map((pixel) => pixel[3]);
  expect(new Set(alphas.slice(0, 256 * 30))).toEqual(new Set([255]));
  expect(new Set(alphas.slice(256 * 64))).toEqual(new Set([0]));
});

test.each(["near", "bilinear", "max", "mode"])(
  "%s reads a huge image in small windows",
  async (resampling) => {
    let largest = 0;
    const source = {
      ...paintedSource({ width: 6000, height: 6000 }),
      async readRgba(_, { width, height }, target, stride) {
        largest = Math.max(largest, width * height);
        for (let row = 0; row < height; row++) target.fill(255, row * stride, row * stride + 4 * width);
      },
    };
    expect(colorsOf(await warp([source], view(source, 16, 16, 200), { resampling }))).toEqual([
      "255,255,255,255",
    ]);
    expect(largest).toBeLessThanOrEqual(2 ** 21);
  },
);
