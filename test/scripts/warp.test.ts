// @module-tag slow
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { TAG } from "../../tiles/formats/tiff/tags.js";
import { reportRaster } from "../../tiles/sources/report.js";
import { mapsift, startMapsift } from "../support/command.js";
import { scratchDir } from "../support/scratch.js";
import { waitFor } from "../support/site.js";
import { writeTiff } from "../tiles/formats/tiff-bytes.js";

function folderWithInput(changes = []) {
  const cwd = scratchDir();
  writeTiff(join(cwd, "in.tif"), 64, 64, Buffer.alloc(64 * 64, "mapsift"), changes);
  return { cwd, warp: (line) => mapsift(["warp", ...line.split(" ")], { cwd }) };
}

test("takes a gdalwarp command line", async () => {
  const { cwd, warp } = folderWithInput();
  const run = await warp(
    "-t_srs EPSG:3765 -tr 50 50 -tap -r cubic -dstalpha -co COMPRESS=LZW -co TILED=YES -overwrite in.tif out.tif",
  );
  expect(run).toMatchObject({ status: 0, stderr: "", stdout: expect.stringContaining("EPSG:3765") });
  const report = await reportRaster(join(cwd, "out.tif"));
  expect(report).toMatchObject({
    crs: { epsg: 3765 },
    pixelSize: [50, 50],
    compression: "LZW",
    bands: [{ role: "grey" }, { role: "alpha" }],
  });
  expect(report.geoTransform[0] % 50).toBe(0);
});

test("warns when the area misses the source", async () => {
  const { warp } = folderWithInput();
  expect(await warp("in.tif out.tif --t_srs 4326 -te -10 -10 -5 -5 --ts 20,0")).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("20 x 20"),
    stderr: expect.stringContaining("is empty"),
  });
});

test("replaces a file only when asked, and never the input", async () => {
  const { cwd, warp } = folderWithInput();
  writeFileSync(join(cwd, "out.tif"), "mine");
  writeFileSync(join(cwd, "out.tif.ovr"), "stale");
  expect(await warp("in.tif out.tif --t_srs 3857")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("--overwrite"),
  });
  expect(readFileSync(join(cwd, "out.tif"), "utf8")).toBe("mine");
  expect((await warp("in.tif ./in.tif --t_srs 3857 --overwrite")).status).toBe(2);
  expect((await warp("in.tif out.tif --t_srs 3857 --overwrite")).status).toBe(0);
  expect(readdirSync(cwd).sort()).toEqual(["in.tif", "out.tif"]);
});

test.each([
  ["in.tif out.tif", 2, "--t_srs"],
  ["in.tif out.png --t_srs 3857", 2, "must end in .tif"],
  ["in.tif out.tif --t_srs 3857 --dstnodata -9999", 2, "does not fit"],
  ["in.tif out.tif --t_srs 3857 -co JPEG_QUALITY=9", 2, "JPEG_QUALITY"],
  ["in.tif out.tif --t_srs 3857 --tr 0.001", 1, "too many"],
  ["in.tif absent/out.tif --t_srs 3857", 1, "folder does not exist"],
])("refuses %s", async (line, status, message) => {
  const { cwd, warp } = folderWithInput();
  expect(await warp(line)).toMatchObject({ status, stderr: expect.stringContaining(message) });
  expect(readdirSync(cwd)).toEqual(["in.tif"]);
});

test("a damaged input, or Ctrl-C, leaves no file", async () => {
  const damaged = folderWithInput([[TAG.compression, "short", [8]]]);
  expect(await damaged.warp("in.tif out.tif --t_srs 3857")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("in.tif is damaged"),
  });
  expect(readdirSync(damaged.cwd)).toEqual(["in.tif"]);

  const { cwd } = folderWithInput();
  const run = startMapsift(["warp", "in.tif", "out.tif", "--t_srs", "3857", "--tr", "0.1"], { cwd });
  await waitFor(() => readdirSync(cwd).length > 1);
  run.child.kill("SIGINT");
  expect((await run.finished).status).toBe(1);
  expect(readdirSync(cwd)).toEqual(["in.tif"]);
});
