import { expect, test } from "vitest";
import { WEB_MERCATOR } from "../../../core/crs/index.js";
import { coverageOf, coveredTiles } from "../../../tiles/grid/coverage.js";
import { childTiles, rangeBounds, resolutionAt, tileBounds, tileRange } from "../../../tiles/grid/grid.js";
import { openTileSet, tileRaster } from "../../../tiles/index.js";
import { warp } from "../../../tiles/warp/warp.js";
import { decode, meanDifference, outputPath, paintedSource, pixelsOf, UTM, writeImage } from "./images.js";

async function tiled(input, options) {
  const output = outputPath();
  await tileRaster(input, output, { threads: 1, ...options });
  return openTileSet(output);
}

function tilesAt(set, zoom) {
  return [...coveredTiles(coverageOf(set.grid, set.maxZoom, [set.bounds]), zoom)];
}

test("a marker lands within half a pixel at every zoom", async () => {
  // 15 degrees east is the zone's central meridian, where 45 degrees north lies 4,982,950.4 m from the equator.
  const geoTransform = [500_000 - 2 * 100, 2, 0, 4_982_950.4 + 2 * 120, 0, -2];
  const spot = (x, y) => [255 * Math.exp(-((x + 0.5 - 100) ** 2 + (y + 0.5 - 120) ** 2) / 100), 0, 0, 255];
  const set = await tiled(await writeImage({ geoTransform, paint: spot }), { minZoom: 13, maxZoom: 17 });
  const expected = [(6378137 * Math.PI) / 12, 6378137 * Math.asinh(1)];
  for (let zoom = 13; zoom <= 17; zoom++) {
    const resolution = resolutionAt(set.grid, zoom);
    let [weight, x, y] = [0, 0, 0];
    for (const tile of tilesAt(set, zoom)) {
      const [west, , , north] = tileBounds(set.grid, tile);
      for (const [index, [red]] of pixelsOf(
        await decode(await set.readTile(zoom, tile.x, tile.y)),
      ).entries()) {
        weight += red;
        x += red * (west + ((index % 256) + 0.5) * resolution);
        y += red * (north - ((index >> 8) + 0.5) * resolution);
      }
    }
    expect(Math.hypot(x / weight - expected[0], y / weight - expected[1]) / resolution).toBeLessThan(0.2);
  }
});

test("each overview is the average of its children, across subtrees too", async () => {
  const set = await tiled(await writeImage(), { minZoom: 13, maxZoom: 17, tileSize: 32 });
  let compared = 0;
  for (const tile of [13, 14, 15, 16].flatMap((zoom) => tilesAt(set, zoom))) {
    const parent = await decode(await set.readTile(tile.z, tile.x, tile.y));
    for (const [corner, { z, x, y }] of childTiles(tile).entries()) {
      const file = await set.readTile(z, x, y);
      const child = file ? await decode(file) : Buffer.alloc(parent.length);
      for (let index = 0; index < 16 * 16; index++) {
        const [column, row] = [index % 16, index >> 4];
        const four = [0, 1, 32, 33].map((offset) => 4 * (64 * row + 2 * column + offset));
        const alpha = four.reduce((sum, at) => sum + child[at + 3], 0);
        const red = alpha && four.reduce((sum, at) => sum + child[at] * child[at + 3], 0) / alpha;
        const at = 4 * (32 * (16 * (corner >> 1) + row) + 16 * (corner & 1) + column);
        const error = Math.max(Math.abs(parent[at] - red), Math.abs(parent[at + 3] - alpha / 4));
        if (error > 0.51) expect.fail(`${z}/${x}/${y} is off by ${error}`);
        compared += Number(alpha > 0);
      }
    }
  }
  expect(compared).toBeGreaterThan(1500);
});

test.each(["bilinear", "lanczos"])("%s tiles meet with no seam", async (resampling) => {
  const set = await tiled(await writeImage(), { minZoom: 19, maxZoom: 19, tileSize: 64, resampling });
  const { minX, minY } = tileRange(set.grid, 19, set.bounds);
  const block = { minX: minX + 2, minY: minY + 2, maxX: minX + 3, maxY: minY + 3 };
  const target = { crs: WEB_MERCATOR, bounds: rangeBounds(set.grid, 19, block), width: 128, height: 128 };
  const whole = await warp([paintedSource(UTM)], target, { resampling });
  for (const [right, down] of [
    [0, 0],
    [1, 0],
    [0, 1],
    [1, 1],
  ]) {
    const tile = await decode(await set.readTile(19, block.minX + right, block.minY + down));
    const inWhole = (at) => (64 * down + (at >> 8)) * 512 + 256 * right + (at % 256);
    expect(Math.max(...tile.map((value, at) => Math.abs(value - whole[inWhole(at)])))).toBeLessThanOrEqual(1);
  }
});

test("adjacent images give the tiles of the whole image, and a distant one adds only its own", async () => {
  const options = { minZoom: 16, maxZoom: 16 };
  const paint = (x, y) => [x, y, (x * y) % 256, 255];
  const whole = await tiled(await writeImage({ paint }), options);
  const part = (left) =>
    writeImage({
      width: 150,
      geoTransform: UTM.geoTransform.with(0, UTM.geoTransform[0] + 2 * left),
      paint: (x, y) => paint(x + left, y),
    });
  const output = outputPath();
  const { tiles } = await tileRaster(await Promise.all([0, 150, 30_000].map(part)), output, {
    ...options,
    threads: 1,
  });
  const mosaic = await openTileSet(output);
  expect(tiles).toBeLessThanOrEqual(tilesAt(whole, 16).length + 4);
  const pairs = [];
  for (const { z, x, y } of tilesAt(whole, 16))
    pairs.push(await Promise.all([mosaic, whole].map(async (set) => decode(await set.readTile(z, x, y)))));
  for (const [ours, expected] of pairs)
    expect(pixelsOf(ours).filter((pixel, index) => pixel[3] !== expected[4 * index + 3]).length).toBeLessThan(
      4,
    );
  // A corner tile may hold none of the image.
  const showing = pairs.filter(([, expected]) => pixelsOf(expected).some((pixel) => pixel[3] === 255));
  expect(showing.length).toBeGreaterThan(1);
  for (const [ours, expected] of showing) expect(meanDifference(ours, expected)).toBeLessThan(0.05);
});
