import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import sharp from "sharp";
import { beforeAll, describe, expect, test } from "vitest";
import { childAt, parseXml } from "../../../core/io/xml.js";
import { openTileSet } from "../../../tiles/index.js";
import { openPage, PATIENTLY } from "../../support/browser.js";
import { mapsift, runProgram } from "../../support/command.js";
import { lacks } from "../../support/needs.js";
import { scratchDir } from "../../support/scratch.js";
import {
  colorsOf,
  decode,
  landscape,
  meanDifference,
  outputPath,
  paintWindow,
  tileNames,
  writeImage,
} from "./images.js";

let input;
beforeAll(async () => {
  input = await writeImage({ name: "harbour" });
});

async function tile(flags, source = input) {
  const output = outputPath();
  const result = await mapsift(["tile", source, output, "--processes=1", ...flags]);
  expect(result.status, result.stderr).toBe(0);
  return { output, ...result };
}

describe.skipIf(lacks("gdal"))("the same command line as gdal2tiles", () => {
  test.each([
    "-z 14-16",
    "--zoom=16 --xyz --tilesize=512",
    "-p geodetic -z 15-16",
    "-p geodetic -d -z 15",
    "-p geodetic -d --xyz -z 15",
    "-p raster",
    "-p raster --xyz",
    "-z 16 --tiledriver=WEBP --webp-lossless -n",
  ])("%s gives the same tiles, and both folders read alike", { tags: "slow" }, async (line) => {
    const flags = [...line.split(" "), "-r", "bilinear", "-q"];
    const theirs = outputPath();
    expect(await runProgram("gdal2tiles.py", [...flags, input, theirs])).toMatchObject({ status: 0 });
    const { output, stdout, stderr } = await tile(flags);
    expect(stdout + stderr).toBe("");
    expect(tileNames(output)).toEqual(tileNames(theirs));
    const whole = async (folder) =>
      Buffer.concat(await Promise.all(tileNames(folder).map((name) => decode(join(folder, name)))));
    expect(meanDifference(await whole(output), await whole(theirs))).toBeLessThan(5);

    // With XYZ rows, gdal2tiles does not record the CRS of the raster profile.
    if (line === "-p raster --xyz") return;
    const [ours, foreign] = await Promise.all([output, theirs].map(openTileSet));
    const { grid, minZoom, maxZoom, rowOrder, format } = ours;
    expect(foreign).toMatchObject({ minZoom, maxZoom, rowOrder, format });
    expect(foreign.grid).toMatchObject({
      profile: grid.profile,
      tileSize: grid.tileSize,
      rootSpan: expect.closeTo(grid.rootSpan),
      topLeft: grid.topLeft.map((edge) => expect.closeTo(edge)),
    });
    const width = ours.bounds[2] - ours.bounds[0];
    for (const side of [0, 1, 2, 3])
      expect(Math.abs(foreign.bounds[side] - ours.bounds[side])).toBeLessThan(0.02 * width);
  });
});

test("with no output the set goes to the data folder, with its descriptions", async () => {
  const data = scratchDir();
  const text = `<b> & "co"`;
  const { stdout } = await mapsift([
    "tile",
    input,
    "--data",
    data,
    "-z",
    "15-",
    "-t",
    text,
    "-c",
    text,
    "-u",
    "https://example.org/t",
  ]);
  const output = join(data, "tiles/harbour");
  expect(stdout).toContain(`Wrote ${tileNames(output).length} tiles (zooms 15-16`);
  const tileMap = parseXml(readFileSync(join(output, "tilemapresource.xml")));
  expect(childAt(tileMap, "Title").text).toBe(text);
  expect(childAt(tileMap, "TileSets", "TileSet").attributes).toMatchObject({
    href: "https://example.org/t/15",
    order: "15",
  });
  expect(JSON.parse(readFileSync(join(output, "tiles.json"), "utf8"))).toMatchObject({
    name: text,
    attribution: "&lt;b&gt; &amp; &quot;co&quot;",
    scheme: "tms",
    tiles: ["https://example.org/t/{z}/{x}/{y}.png"],
    bounds: [15.237, 44.141, 15.245, 44.145].map((degrees) => expect.closeTo(degrees, 2)),
  });
});

test("-x leaves out transparent tiles, -a makes a colour transparent, and -w none leaves out the page", {
  tags: "slow",
}, async () => {
  const source = await writeImage({ paint: (x, y) => (x < 220 ? [7, 7, 7, 255] : landscape(x, y)) });
  const all = await tile(["-z", "17", "-a", "7,7,7"], source);
  const some = await tile(["-z", "17", "-a", "7,7,7", "-x", "-w", "none"], source);
  const left = tileNames(all.output).filter((name) => !tileNames(some.output).includes(name));
  expect(left.length).toBeGreaterThan(0);
  for (const name of left) expect(colorsOf(await decode(join(all.output, name)))).toEqual(["0,0,0,0"]);
  expect([all, some].map(({ output }) => existsSync(join(output, "openlayers.html")))).toEqual([true, false]);
});

test("-p raster tiles a scan that has no place on Earth, pixel for pixel", async () => {
  const scan = outputPath("scan.png");
  await sharp(paintWindow({ width: 400, height: 300 }, landscape), {
    raw: { width: 400, height: 300, channels: 4 },
  }).toFile(scan);
  const { output } = await tile(["-p", "raster", "--xyz"], scan);
  expect(tileNames(output)).toEqual(["0/0/0.png", "1/0/0.png", "1/0/1.png", "1/1/0.png", "1/1/1.png"]);
  expect(
    (await decode(join(output, "1/0/0.png"))).equals(paintWindow({ width: 256, height: 256 }, landscape)),
  ).toBe(true);
});

test("--dry-run foretells the count and roughly the size, and writes nothing", async () => {
  const flags = ["-z", "16-18", "--tiledriver", "jpeg", "--jpeg-quality", "90"];
  const dry = await tile([...flags, "--dry-run"]);
  expect(readdirSync(dirname(dry.output))).toEqual([]);
  const figures = ({ stdout }) => /(\d+) tiles \(.*?([\d.]+) KB/.exec(stdout).slice(1).map(Number);
  const [foretold, real] = [figures(dry), figures(await tile(flags))];
  expect(foretold[0]).toBe(real[0]);
  expect(Math.abs(Math.log2(foretold[1] / real[1]))).toBeLessThan(0.7);
});

test.each([
  ["out -z 0-28", /would make [\d,]+ tiles.*try -z/],
  ["out -z 0-31", /Zooms run from 0 to 30/],
  ["out -z 9-3", /lower one first/],
  ["out -k", /--force-kml is not supported/],
  ["out --mpi", /--mpi is not supported: use --queue/],
  ["out -p APSTILE", /APSTILE/],
  ["out --tilesize 8192", /even number from 16 to 4096/],
  ["out.mbtiles -p geodetic", /only Web Mercator/],
  ["second.tif", /name the output with -o/],
  ["out --queue", /needs a PostgreSQL server/],
])("%s is refused before anything is written", async (line, message) => {
  const cwd = scratchDir();
  expect(await mapsift(["tile", input, "--processes=1", ...line.split(" ")], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
  expect(readdirSync(cwd)).toEqual([]);
});

describe.skipIf(lacks("chromium"))("the preview page", () => {
  test.each(["-p mercator", "-p geodetic --xyz", "-p raster"])(
    "of %s shows the tiles from disk, offline",
    { tags: "slow" },
    async (line) => {
      const source = await writeImage({ paint: (_, y) => (y < 100 ? [255, 0, 0, 255] : [0, 0, 255, 255]) });
      const { output } = await tile([...line.split(" "), "-t", "</title><i>Quay", "-c", "<i>Us"], source);
      const page = await openPage(pathToFileURL(join(output, "openlayers.html")).href);
      const colorAt = async (y) =>
        String(
          (await decode(await page.screenshot({ clip: { x: 600, y, width: 1, height: 1 } })))
            .subarray(0, 3)
            .join(),
        );
      await expect
        .poll(async () => [await colorAt(250), await colorAt(500)], PATIENTLY)
        .toEqual(["255,0,0", "0,0,255"]);
      expect(await page.locator("h1").textContent()).toBe("</title><i>Quay");
      expect(await page.locator(".ol-attribution li").textContent()).toBe("<i>Us");
    },
  );
});
