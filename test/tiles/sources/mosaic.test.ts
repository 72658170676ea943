import { existsSync, readdirSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { deflateSync } from "node:zlib";
import { expect, test } from "vitest";
import { WEB_MERCATOR, WGS84 } from "../../../core/crs/index.js";
import { TAG } from "../../../tiles/formats/tiff/tags.js";
import { warp } from "../../../tiles/warp/warp.js";
import { scratchDir } from "../../support/scratch.js";
import { openInputs, rgbaOf } from "../formats/gdal.js";
import { writeTiff } from "../formats/tiff-bytes.js";

const folder = scratchDir();
let count = 0;

/** A square on a grid of thousandths of a degree. */
function raster(left, top, side, valueAt, changes = []) {
  const pixels = Buffer.alloc(side * side).map((_, index) =>
    valueAt(left + (index % side), top + Math.floor(index / side)),
  );
  const tie = [TAG.tiePoints, "double", [0, 0, 0, 16 + left / 1000, -top / 1000, 0]];
  return writeTiff(join(folder, `${count++}.tif`), side, side, pixels, [tie, ...changes]);
}

function mercatorRaster(lon, side, value) {
  return raster(0, 0, side, () => value, [
    [TAG.geoKeys, "short", [1, 1, 0, 2, 1024, 0, 1, 1, 3072, 0, 1, 3857]],
    [TAG.tiePoints, "double", [0, 0, 0, lon * WGS84.metresPerUnit, 0, 0]],
    [TAG.pixelScale, "double", [100, 100, 0]],
  ]);
}

test("529 rasters warp exactly as the one image they were cut from, with few files open", async () => {
  const pattern = (column, row) => (column * 37 + row * 101) % 256;
  const paths = Array.from({ length: 23 * 23 }, (_, index) =>
    raster(8 * (index % 23), 8 * Math.floor(index / 23), 8, pattern),
  );
  const openFiles = () => (existsSync("/dev/fd") ? readdirSync("/dev/fd").length : 0);
  const before = openFiles();
  const { sources } = await openInputs(paths.reverse());
  const west = 16.01 * WGS84.metresPerUnit;
  const target = {
    crs: WEB_MERCATOR,
    bounds: [west, -19_000, west + 18_000, -1000],
    width: 256,
    height: 256,
  };
  const joined = await warp(sources, target, { resampling: "cubic" });
  expect(openFiles() - before).toBeLessThanOrEqual(16);
  expect(sources).toHaveLength(1);
  expect(sources[0].pieces).toHaveLength(529);

  const whole = await warp((await openInputs([raster(0, 0, 184, pattern)])).sources, target, {
    resampling: "cubic",
  });
  expect(
    joined.reduce((max, byte, index) => Math.max(max, Math.abs(byte - whole[index])), 0),
  ).toBeLessThanOrEqual(3);
});

test("a later raster lies on top, except where it has no data", async () => {
  const top = raster(2, 0, 4, (column) => (column === 2 ? 0 : 200), [[TAG.gdalNodata, "ascii", "0"]]);
  const { sources } = await openInputs([raster(0, 0, 4, () => 100), top, raster(0, 4, 2, () => 50)]);
  const { at } = await rgbaOf(sources[0]);
  expect([1, 2, 3, 5].map((column) => at(column, 0)[0])).toEqual([100, 100, 200, 200]);
  expect([at(0, 5), at(5, 5)]).toEqual([
    [50, 50, 50, 255],
    [0, 0, 0, 0],
  ]);
});

test("rasters in different CRSs meet with no gap, and keep their order", async () => {
  const inputs = [raster(0, 0, 40, () => 100), mercatorRaster(16.04, 60, 150), raster(40, 0, 10, () => 200)];
  const { sources } = await openInputs(inputs);
  const rgba = await warp(sources, {
    crs: WGS84,
    bounds: [16.0203, -0.03, 16.07, -0.001],
    width: 100,
    height: 58,
  });
  expect(rgba.filter((byte, index) => index % 4 === 3 && byte !== 255)).toHaveLength(0);
  expect([10, 50, 90].map((column) => rgba[4 * column])).toEqual([100, 200, 150]);
});

test("rasters that are far apart, or off each other's grid, stay apart", async () => {
  const { sources } = await openInputs([
    raster(0, 0, 4, () => 1),
    raster(9000, 0, 4, () => 1),
    raster(4.5, 0, 4, () => 1),
  ]);
  expect(sources.map((source) => source.levels[0].width)).toEqual([4, 4, 4]);
});

test("reads that overlap in time, of more than the cache holds, give the right pixels", async () => {
  const side = 2048;
  const paths = Array.from({ length: 8 }, (_, index) =>
    writeTiff(join(folder, `large-${index}.tif`), side, side, Buffer.alloc(side * side, `${index}abcd`)),
  );
  const sources = (await Promise.all(paths.map((path) => openInputs([path])))).map(
    (opened) => opened.sources[0],
  );
  const check = async (source, index, top) => {
    const rgba = new Uint8Array(4 * 700);
    await source.readRgba(0, { left: 5, top, width: 1, height: 700 }, rgba, 4);
    const expected = Array.from({ length: 700 }, (_, row) =>
      `${index}abcd`.charCodeAt(((top + row) * side + 5) % 5),
    );
    expect([...rgba.filter((_, at) => at % 4 === 0)]).toEqual(expected);
  };
  for (const tops of [
    [0, 650, 1348],
    [1000, 20],
  ]) {
    await Promise.all(tops.flatMap((top) => sources.map((source, index) => check(source, index, top))));
  }
});

test("the large blocks of four rasters stay cached while their corner is read", async () => {
  const side = 3000;
  const packed = deflateSync(Buffer.alloc(side * side, 9), { level: 1 });
  const paths = [0, 1, 2, 3].map((index) => {
    const tie = [TAG.tiePoints, "double", [0, 0, 0, 3 * (index % 2), -3 * (index >> 1), 0]];
    return writeTiff(join(folder, `corner-${index}.tif`), side, side, packed, [
      tie,
      [TAG.compression, "short", [8]],
    ]);
  });
  const [source] = (await openInputs(paths)).sources;
  const corner = { left: side - 1, top: side - 1, width: 2, height: 2 };
  await source.readRgba(0, corner, new Uint8Array(16), 8);
  // Decoding any of them again would now fail.
  for (const path of paths) truncateSync(path, 0);
  const rgba = new Uint8Array(16);
  await source.readRgba(0, corner, rgba, 8);
  expect([...rgba]).toEqual([0, 1, 2, 3].flatMap(() => [9, 9, 9, 255]));
});
