import { readdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { viewportForCapture } from "../../../tiles/capture/area.js";
import { isService, loadServiceDocument, openService } from "../../../tiles/capture/open.js";
import { reportService } from "../../../tiles/capture/report.js";
import { blocksIn, countBlocks } from "../../../tiles/sources/captured/blocks.js";
import { corpusPath, lacks } from "../../support/needs.js";
import { scratchDir } from "../../support/scratch.js";
import { startMockWms } from "./mock-wms.js";

const named = (prefix) =>
  lacks("corpus") ? [] : readdirSync(corpusPath("wms")).filter((name) => name.startsWith(prefix));

/** The documents name real hosts. These tests only plan requests, and check that they would go to the mock. */
async function serveDocument(name) {
  const mock = await startMockWms({ document: readFileSync(corpusPath("wms", name)) });
  return mock.url;
}

async function reportOf(name) {
  return reportService(await loadServiceDocument(await serveDocument(name), {}));
}

describe.skipIf(lacks("corpus"))("real documents", () => {
  test.each(named("wms1"))("%s gives layers, and a request for each", async (name) => {
    const url = await serveDocument(name);
    const { json, text } = reportService(await loadServiceDocument(url, {}));
    expect(json.version.replaceAll(".", "")).toBe(name.slice(3, 6));
    expect(json.formats).toContain("image/png");
    expect(text).not.toMatch(/\uFFFD|undefined|NaN/);
    const layer = json.layers.at(-1);
    const service = await openService(url, { layers: [layer.name] }, () => {});
    const plan = service.plan(viewportForCapture(service, {}));
    for (const block of blocksIn(plan.grid)) {
      const { origin, searchParams } = plan.urlOf(block);
      expect(url).toContain(origin);
      expect(searchParams.get("LAYERS")).toBe(layer.name);
      expect([...json.crs, ...layer.crs]).toContain(searchParams.get("CRS") ?? searchParams.get("SRS"));
      expect(Number(searchParams.get("WIDTH"))).toBeLessThanOrEqual(json.maxWidth ?? 2048);
    }
  });

  test("both versions of one server give the same boxes and times", async () => {
    const [old, modern] = await Promise.all(
      ["111", "130"].map((version) => reportOf(`wms${version}-mapserver-mesonet-time.xml`)),
    );
    for (const { json } of [old, modern]) {
      expect(json.layers[1]).toMatchObject({
        name: "time_idx",
        lonLatBounds: [-126, 24, -66, 50],
        boundingBoxes: { "EPSG:4326": [-126, 24, -66, 50] },
        dimensions: [{ name: "time", default: "2006-06-23T03:10:00Z" }],
      });
    }
  });

  test("UTF-16 and ISO-8859-15 read alike", async () => {
    const { text } = await reportOf("wms111-mapserver-brgm-utf-16.xml");
    expect(text).toContain("géologi");
    const latin = await reportOf("wms111-mapserver-brgm-iso-8859-15.xml");
    expect(latin.text).toContain("gravimétrie €");
    expect(latin.text.replaceAll(" €", "")).toBe(text);
  });

  test.each(named("wmts"))("%s is named as a WMTS", async (name) => {
    expect((await reportOf(name)).json).toMatchObject({
      service: "WMTS",
      layers: expect.arrayContaining([expect.anything()]),
    });
    await expect(openService(await serveDocument(name), {}, () => {})).rejects.toThrow("This is a WMTS");
  });

  test.each(named("exception"))("%s is quoted", async (name) => {
    const options = { access: { retries: 0 } };
    await expect(loadServiceDocument(await serveDocument(name), options)).rejects.toThrow(
      /ServiceException.*: (msWMS|unknown WMS|We have had)/,
    );
  });

  // Planning makes no request.
  test.each([
    ["gdalwms-tms-openstreetmap.xml", "/1/0/0.png"],
    ["gdalwms-tms-arcgis.xml", "/tile/1/0/0"],
    ["gdalwms-tms-metacarta.xml", "/Basic.py/1.0.0/basic/0/0/0.png"],
    [
      "gdalwms-wms-onearth.xml",
      "LAYERS=global_mosaic&STYLES=visual&SRS=EPSG:4326&BBOX=-180,-90,180,90&WIDTH=512",
    ],
    ["gdalwms-wmsc-metacarta.xml", "VERSION=1.1.1"],
  ])("%s asks for %s", async (name, expected) => {
    const service = await openService(corpusPath("wms", name), {}, () => {});
    const plan = service.plan(viewportForCapture(service, { size: [512, 256] }));
    expect(plan.urlOf([...blocksIn(plan.grid)][0]).href).toContain(expected);
  });

  test("a GDAL_WMS file of another service is refused by its name", async () => {
    await expect(loadServiceDocument(corpusPath("wms/gdalwms-ags-arcgisonline.xml"), {})).rejects.toThrow(
      "AGS",
    );
  });
});

test("a file past the size limit is refused unread", async () => {
  const path = join(scratchDir(), "huge.xml");
  writeFileSync(path, "<GDAL_WMS>");
  truncateSync(path, 65 * 2 ** 20);
  await expect(loadServiceDocument(path, {})).rejects.toThrow("larger than 64 MiB");
});

test.each([
  ["https://example.org/geoserver/ows?map=a.tif", true],
  ["https://example.org/ortho.TIF?signature=1", false],
  ["missing.tif", false],
])("%s is a service: %s", async (input, expected) => {
  expect(await isService(input)).toBe(expected);
});

test("blocks supply each pixel once, from within what was asked for", () => {
  const size = fc.integer({ min: 1, max: 40 });
  const grids = fc.record({
    width: size,
    height: size,
    blockWidth: size,
    blockHeight: size,
    gutter: fc.nat(5),
  });
  fc.assert(
    fc.property(grids, fc.boolean(), (plain, isTiled) => {
      const grid = isTiled ? { ...plain, tileOffset: [plain.blockWidth - 1, plain.blockHeight >> 1] } : plain;
      const counts = new Uint8Array(grid.width * grid.height);
      const blocks = [...blocksIn(grid)];
      for (const { kept, requested } of blocks) {
        expect(
          Math.min(kept.left - requested.left, requested.top + requested.height - kept.top - kept.height),
        ).toBeGreaterThanOrEqual(0);
        for (let at = 0; at < kept.width * kept.height; at++) {
          counts[(kept.top + Math.floor(at / kept.width)) * grid.width + kept.left + (at % kept.width)]++;
        }
      }
      expect([new Set(counts), blocks.length]).toEqual([new Set([1]), countBlocks(grid)]);
    }),
    { seed: 1, numRuns: 60 },
  );
});
