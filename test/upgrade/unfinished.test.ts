// A release leaves work half done, and this code finishes it without starting again.
// @module-tag slow
import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { boxIn, patternError } from "../server/routes/wms/pattern.js";
import { mapsift, startMapsift, succeed } from "../support/command.js";
import { lacks, RELEASES } from "../support/needs.js";
import { createServerDatabase, waitFor } from "../support/site.js";
import { exception, startMockWms } from "../tiles/capture/mock-wms.js";
import { contents, outputPath, tileNames, writeImage } from "../tiles/pyramid/images.js";

/** Lossless and unblended, so that any release gives the same tiles. */
const FLAGS = ["-z", "15-21", "--tilesize", "16", "-r", "near", "--processes", "1"];

async function expectWholePyramid(input, output) {
  const unbroken = outputPath();
  await succeed(["tile", input, unbroken, ...FLAGS]);
  const tilesOf = (folder) => {
    const digests = contents(folder);
    return tileNames(folder).map((name) => [name, digests[name]]);
  };
  expect(tileNames(output).length).toBeGreaterThan(1000);
  expect(tilesOf(output)).toEqual(tilesOf(unbroken));
}

describe.skipIf(lacks("releases")).each(RELEASES)("what $commit left unfinished", ({ cli }) => {
  test("a tiling run is resumed", async () => {
    const [input, output] = [await writeImage(), outputPath()];
    const { child, finished } = startMapsift(["tile", input, output, ...FLAGS], { cli });
    const countDone = () =>
      readdirSync(dirname(output), { recursive: true }).filter((name) => /\bdone\/./.test(name)).length;
    await expect.poll(countDone, { interval: 5, timeout: 60_000 }).toBeGreaterThan(3);
    child.kill("SIGKILL");
    await finished;
    expect(existsSync(output)).toBe(false);

    const { stdout } = await succeed(["tile", input, output, ...FLAGS, "--resume"]);
    const written = Number(/Wrote ([\d,]+)/.exec(stdout)[1].replaceAll(",", ""));
    expect(written).toBeLessThan(tileNames(output).length);
    await expectWholePyramid(input, output);
  });

  test.skipIf(lacks("postgis"))("queued jobs are carried out", async () => {
    const [input, output] = [await writeImage(), outputPath()];
    const database = ["--database", await createServerDatabase({ postgis: false })];
    const submitter = startMapsift(["tile", input, output, ...FLAGS, "--queue", ...database], { cli });
    await waitFor(() => submitter.output.stderr.includes("Queued"));
    submitter.child.kill("SIGINT");
    await submitter.finished;

    const worker = startMapsift(["worker", "--processes", "1", ...database]);
    onTestFinished(() => worker.child.kill("SIGKILL"));
    await waitFor(() => existsSync(join(output, "mapsift.json")));
    await expectWholePyramid(input, output);
  });

  test("a WMS download is resumed", async () => {
    const box = boxIn(3857);
    const fault = (map, response) =>
      map.box[0] < box[0] + 1 && response.end(exception("Disk fell over", "Broken"));
    const mock = await startMockWms({ maxSize: 128, fault });
    const path = outputPath("out.tif");
    const area = ["--layers", "ortho", "--crs", "EPSG:3857", "--bbox", String(box), "--size", "200x150"];
    const failed = await mapsift(["capture", mock.url, path, ...area], { cli });
    expect([failed.status, mock.maps.length]).toEqual([1, 6]);

    mock.fault = undefined;
    await succeed(["capture", mock.url, path, ...area, "--resume"]);
    expect(mock.maps).toHaveLength(8);
    expect(await patternError(path, 3857, box)).toBeLessThan(0.01);
  });
});
