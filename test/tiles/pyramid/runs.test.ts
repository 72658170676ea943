// Interrupted, repeated and refused runs.
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { openTileSet, TileSetChangedError, tileRaster } from "../../../tiles/index.js";
import { readRun, runPath } from "../../../tiles/pyramid/run.js";
import { workFolderFor } from "../../../tiles/pyramid/start.js";
import { CLI, mapsift, runProgram, startMapsift } from "../../support/command.js";
import { contents, decode, outputPath, tileNames, writeImage } from "./images.js";

const SMALL_TILES = { minZoom: 15, maxZoom: 20, tileSize: 32, threads: 1 };
const ONE_ZOOM = { minZoom: 15, maxZoom: 15, threads: 1 };

let input;
beforeAll(async () => {
  input = await writeImage();
});

function interrupt(output, options = {}) {
  const stop = new AbortController();
  const onProgress = (done, total) => done > total / 3 && stop.abort();
  return expect(
    tileRaster(input, output, { ...SMALL_TILES, ...options, onProgress, signal: stop.signal }),
  ).rejects.toThrow(/abort/);
}

test.each([
  ["out", "png"],
  ["out", "jpeg"],
  ["out.pmtiles", "webp"],
  ["out.mbtiles", "png"],
])(
  "%s in %s has the same bytes on more threads and after a resume",
  { tags: "slow" },
  async (name, format) => {
    const [unbroken, resumed] = [outputPath(name), outputPath(name)];
    const { tiles } = await tileRaster(input, unbroken, { ...SMALL_TILES, format });
    await interrupt(resumed, { format });
    expect(existsSync(resumed)).toBe(false);
    const rest = await tileRaster(input, resumed, { ...SMALL_TILES, format, resume: true, threads: 2 });
    expect(rest.tiles).toBeLessThan(0.7 * tiles);
    expect(contents(resumed)).toEqual(contents(unbroken));
    expect(readdirSync(dirname(resumed))).toEqual([name]);
  },
);

test("after kill -9 nothing is visible, no tile is torn, and --resume gives the same bytes", {
  tags: "slow",
}, async () => {
  const [unbroken, output] = [outputPath(), outputPath()];
  const flags = ["-z", "15-21", "--tilesize", "16", "--processes", "1"];
  const { child, finished } = startMapsift(["tile", input, output, ...flags]);
  const doneCount = () => readdirSync(runPath(readRun(workFolderFor(output)), "done")).length;
  await expect.poll(doneCount, { interval: 5, timeout: 60_000 }).toBeGreaterThan(3);
  child.kill("SIGSTOP");
  expect((await mapsift(["tile", input, output, ...flags])).stderr).toContain(
    `Process ${child.pid} is already tiling`,
  );
  child.kill("SIGKILL");
  await finished;
  expect(existsSync(output)).toBe(false);

  await mapsift(["tile", input, unbroken, ...flags]);
  expect(contents(unbroken)).toMatchObject(contents(runPath(readRun(workFolderFor(output)), "tiles")));
  expect(await mapsift(["tile", input, output, ...flags, "--resume"])).toMatchObject({ status: 0 });
  expect(contents(output)).toEqual(contents(unbroken));
});

test("when the disk has no room the old set stays, and --resume finishes the new one", {
  tags: "slow",
}, async () => {
  const [unbroken, output] = [outputPath(), outputPath()];
  await tileRaster(input, unbroken, { minZoom: 15, maxZoom: 17, threads: 1 });
  await tileRaster(input, output, ONE_ZOOM);
  const old = contents(output);
  const command = [CLI, "tile", input, output, "-z", "15-17", "--processes", "1"];
  // A limit on the size of a file fails a write part way, as a full disk does.
  const failed = await runProgram("bash", [
    "-c",
    'ulimit -f 70; exec "$@"',
    "-",
    process.execPath,
    ...command,
  ]);
  expect(failed).toMatchObject({ status: 1, stderr: expect.stringMatching(/no room left.*--resume/) });
  expect(contents(output)).toEqual(old);
  await runProgram(process.execPath, [...command, "--resume"]);
  expect(contents(output)).toEqual(contents(unbroken));
});

test("a truncated file fails by name and publishes nothing", async () => {
  const [cut, output] = [outputPath("cut.tif"), outputPath()];
  copyFileSync(input, cut);
  truncateSync(cut, statSync(cut).size >> 1);
  await expect(tileRaster(cut, output, ONE_ZOOM)).rejects.toThrow(/cut\.tif/);
  expect(readdirSync(dirname(output))).toEqual([]);
});

test("--resume refuses other settings, and a run from a newer version", async () => {
  const output = outputPath();
  await interrupt(output);
  await expect(
    tileRaster(input, output, { ...SMALL_TILES, resampling: "near", resume: true }),
  ).rejects.toThrow(/would mix two tile sets/);
  writeFileSync(join(workFolderFor(output), "run.json"), '{"formatVersion": 2}');
  await expect(tileRaster(input, output, { ...SMALL_TILES, resume: true })).rejects.toThrow(/newer mapsift/);
});

test("--resume on a published folder makes only the tiles that it lacks", async () => {
  const output = outputPath();
  await tileRaster(input, output, SMALL_TILES);
  const complete = contents(output);
  const names = tileNames(output);
  for (const name of [names[0], names.at(-9)]) rmSync(join(output, name));
  expect(await tileRaster(input, output, { ...SMALL_TILES, resume: true })).toMatchObject({ tiles: 2 });
  expect(contents(output)).toEqual(complete);

  await tileRaster(input, output, { ...SMALL_TILES, minZoom: 12, maxZoom: 14, resume: true });
  expect(await openTileSet(output)).toMatchObject({ minZoom: 12, maxZoom: 20 });
});

test("tiling again replaces the whole set, and a reader of the old one gets no new tile", async () => {
  const output = outputPath();
  await tileRaster(input, output, { ...ONE_ZOOM, minZoom: 14 });
  const before = await openTileSet(output);
  const link = outputPath("link");
  symlinkSync(output, link);
  await tileRaster(await writeImage({ paint: () => [9, 9, 9, 255] }), link, ONE_ZOOM);
  expect(existsSync(join(output, "14"))).toBe(false);
  expect(await decode(join(output, tileNames(output)[0]))).toContain(9);
  await expect(before.readTile(15, 0, 0)).rejects.toThrow(TileSetChangedError);
  expect((await openTileSet(output)).revision).not.toBe(before.revision);
});

test("other files in the output folder are kept", async () => {
  const output = outputPath();
  mkdirSync(join(output, "2024/7"), { recursive: true });
  writeFileSync(join(output, "2024/7/1.png"), "holiday");
  writeFileSync(join(output, "notes.txt"), "mine");
  const own = contents(output);
  await tileRaster(input, output, { ...ONE_ZOOM, minZoom: 14 });
  await tileRaster(input, output, ONE_ZOOM);
  expect(contents(output)).toMatchObject(own);
  expect(await openTileSet(output)).toMatchObject({ minZoom: 15, maxZoom: 15 });
});

test.each(["12/minutes.txt", "3/4/report.pdf", "tiles.json"])(
  "a folder that holds %s is refused",
  async (name) => {
    const output = outputPath();
    mkdirSync(dirname(join(output, name)), { recursive: true });
    writeFileSync(join(output, name), "mine");
    await expect(tileRaster(input, output, ONE_ZOOM)).rejects.toThrow(/not part of a tile set/);
    expect(readFileSync(join(output, name), "utf8")).toBe("mine");
  },
);
