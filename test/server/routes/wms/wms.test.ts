import { cpSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import sharp from "sharp";
import { beforeAll, beforeEach, describe, expect, test } from "vitest";
import { Renderers } from "../../../../server/render/renderers.js";
import { lacks } from "../../../support/needs.js";
import { childPids } from "../../../support/processes.js";
import { createInstallation, waitFor } from "../../../support/site.js";
import { schemaErrors, wmsPath } from "./ogc.js";
import { bodyOf, boxIn, CORNER, patternError, pixelsOf, tileBox, writePatternTiles } from "./pattern.js";

const PATTERN = { LAYERS: "pattern", CRS: "EPSG:3857", BBOX: boxIn(3857) };
const swapped = ([a, b, c, d]) => [b, a, d, c];
let installation;
let site;
let tilesDir;

async function getMap(changes, server = site) {
  const response = await server.fetch(wmsPath({ ...PATTERN, ...changes }));
  const body = await bodyOf(response);
  expect(response.status, String(body)).toBe(200);
  return body;
}

beforeAll(async () => {
  installation = await createInstallation();
  tilesDir = join(installation.dataDir, "tiles");
  await writePatternTiles(join(tilesDir, "pattern"));
  mkdirSync(join(tilesDir, `veil/15/${CORNER.x}`), { recursive: true });
  const veil = sharp({ create: { width: 256, height: 256, channels: 4, background: "#0000ff80" } });
  await veil.toFile(join(tilesDir, `veil/15/${CORNER.x}/${2 ** 15 - 1 - CORNER.y}.png`));
  site = await installation.serve();
});

describe("GetMap", () => {
  test.each([
    ["1.3.0", "EPSG:3857", 3857, false],
    ["1.3.0", "EPSG:4326", 4326, true],
    ["1.3.0", "CRS:84", 4326, false],
    ["1.3.0", "EPSG:3765", 3765, false],
    ["1.3.0", "EPSG:3035", 3035, true],
    ["1.1.1", "EPSG:4326", 4326, false],
    ["1.1.1", "EPSG:3035", 3035, false],
  ])("%s in %s puts each pixel in its place", async (VERSION, code, epsg, isNorthFirst) => {
    const box = boxIn(epsg);
    const crs = VERSION === "1.3.0" ? { CRS: code } : { CRS: undefined, SRS: code };
    const image = await getMap({ VERSION, ...crs, BBOX: isNorthFirst ? swapped(box) : box });
    expect(await patternError(image, epsg, box)).toBeLessThan(1.2);
  });

  test.each(["png", "jpeg", "webp"])("gives %s, to parameter names in any case", async (format) => {
    const path = wmsPath({ ...PATTERN, FORMAT: `image/${format}` })
      .toLowerCase()
      .replace("bbox", "BBox");
    const response = await site.fetch(path);
    const image = await bodyOf(response);
    expect(response.headers.get("content-type")).toBe(`image/${format}`);
    expect(await sharp(image).metadata()).toMatchObject({ format, width: 200, height: 150 });
    expect(await patternError(image, 3857, PATTERN.BBOX)).toBeLessThan(5);
  });

  test("stacks layers from the bottom, on transparency or on BGCOLOR", async () => {
    const cornerOf = async (changes) => (await pixelsOf(await getMap(changes))).at(5, 5);
    const [red, green] = await cornerOf({});
    const veiled = await cornerOf({ LAYERS: "pattern,veil" });
    expect(Math.abs(veiled[0] - red / 2) + Math.abs(veiled[1] - green / 2)).toBeLessThan(3);
    expect(await cornerOf({ LAYERS: "veil,pattern" })).toEqual(await cornerOf({}));
    expect(await cornerOf({ LAYERS: "veil", TRANSPARENT: "TRUE" })).toEqual([0, 0, 255, 128]);
    expect(await cornerOf({ LAYERS: "veil", BGCOLOR: "0x00FF00" })).toEqual([0, 127, 128, 255]);
    expect(await cornerOf({ BBOX: "0,0,10,10" })).toEqual([255, 255, 255, 255]);
  });

  test("reaches a tile set with a comma in its name", async () => {
    cpSync(join(tilesDir, "veil"), join(tilesDir, "Zadar, 2024"), { recursive: true });
    expect(await (await site.fetch("/wms")).text()).toContain("<Name>Zadar~ 2024</Name>");
    expect(await getMap({ LAYERS: "Zadar~ 2024" })).toEqual(await getMap({ LAYERS: "veil" }));
  });

  test("answers 304 to its own ETag", async () => {
    const { headers } = await site.fetch(wmsPath(PATTERN), { method: "HEAD" });
    expect(headers.get("access-control-allow-origin")).toBe("*");
    const again = { headers: { "If-None-Match": headers.get("etag") } };
    expect((await site.fetch(wmsPath(PATTERN), again)).status).toBe(304);
    expect((await site.fetch(wmsPath({ ...PATTERN, WIDTH: 201 }), again)).status).toBe(200);
  });

  test("draws a map at the stated size limit", async () => {
    expect(await (await site.fetch("/wms")).text()).toContain("<MaxWidth>4096</MaxWidth>");
    expect(await sharp(await getMap({ WIDTH: 4096, HEIGHT: 8 })).metadata()).toMatchObject({ width: 4096 });
  });

  test("leaves out a wide set with no overviews beyond the scale that it states", async () => {
    const tile = join(tilesDir, `veil/15/${CORNER.x}/${2 ** 15 - 1 - CORNER.y}.png`);
    for (const place of [0, 40]) cpSync(tile, join(tilesDir, `wide/15/${place}/${2 ** 15 - 1 - place}.png`));
    expect(await (await site.fetch("/wms?LAYERS=wide")).text()).toContain("<MaxScaleDenominator>68247.");
    const alphaAt = async (side) => {
      const image = await getMap({
        LAYERS: "wide",
        BBOX: tileBox(15, 0, 0),
        WIDTH: side,
        HEIGHT: side,
        TRANSPARENT: "true",
      });
      return (await pixelsOf(image)).at(20, 20)[3];
    };
    expect([await alphaAt(80), await alphaAt(50)]).toEqual([128, 0]);
  });
});

test("GetFeatureInfo gives a tile set's colour", async () => {
  const info = {
    REQUEST: "GetFeatureInfo",
    LAYERS: "veil",
    QUERY_LAYERS: "veil",
    INFO_FORMAT: "application/json",
  };
  const at = async (I, J) => (await site.json(wmsPath({ ...PATTERN, ...info, I, J }))).features;
  expect(await at(5, 5)).toMatchObject([{ properties: { red: 0, green: 0, blue: 255, alpha: 128 } }]);
  expect(await at(190, 5)).toEqual([]);
});

const INFO = { REQUEST: "GetFeatureInfo", QUERY_LAYERS: "pattern", I: 1, J: 1 };
test.each([
  [{ LAYERS: "nothing<" }, "LayerNotDefined"],
  [{ LAYERS: "../tiles/pattern" }, "LayerNotDefined"],
  [{ LAYERS: undefined }, "MissingParameterValue"],
  [{ LAYERS: Array(33).fill("pattern") }, "InvalidParameterValue"],
  [{ STYLES: "fancy" }, "StyleNotDefined"],
  [{ CRS: "EPSG:1" }, "InvalidCRS"],
  [{ CRS: "+proj=longlat" }, "InvalidCRS"],
  [{ VERSION: "1.1.1", SRS: "EPSG:1" }, "InvalidSRS"],
  [{ FORMAT: "image/gif" }, "InvalidFormat"],
  [{ BBOX: "1,1,0,0" }, "InvalidParameterValue"],
  [{ BBOX: "0,0,1e-9,1e-9" }, "InvalidParameterValue"],
  [{ WIDTH: 4097 }, "InvalidParameterValue"],
  [{ REQUEST: "GetWeather" }, "OperationNotSupported"],
  [{ ...INFO, I: 200 }, "InvalidPoint"],
  [{ ...INFO, INFO_FORMAT: "image/png" }, "InvalidFormat"],
  [{ ...INFO, QUERY_LAYERS: "veil" }, "LayerNotDefined"],
])("%j is refused as %s", async (changes, code) => {
  const response = await site.fetch(wmsPath({ ...PATTERN, ...changes }));
  expect(response.status).toBe(400);
  expect(await response.text()).toContain(`<ServiceException code="${code}"`);
});

test("a URL in a request is never fetched", async () => {
  let visits = 0;
  const bait = createServer((_request, response) => response.end(String(++visits)));
  await new Promise((resolve) => bait.listen(0, "127.0.0.1", resolve));
  const url = `http://127.0.0.1:${bait.address().port}/4326`;
  for (const name of ["SLD", "LAYERS", "CRS"]) {
    expect((await site.fetch(wmsPath({ ...PATTERN, [name]: url }))).status).toBe(400);
  }
  bait.close();
  expect(visits).toBe(0);
});

test.each([
  ["", "1.3.0"],
  ["2.0.0", "1.3.0"],
  ["1.2.0", "1.1.1"],
  ["1.0.0", "1.1.1"],
])("version %j is answered with %s", async (asked, given) => {
  const text = await (await site.fetch(`/wms?SERVICE=WMS&REQUEST=GetCapabilities&VERSION=${asked}`)).text();
  expect(text).toContain(`Capabilities version="${given}"`);
});

test.skipIf(lacks("xmllint", "corpus")).each([
  ["VERSION=1.3.0&REQUEST=GetCapabilities", "wms130-with-extensions.xsd"],
  ["VERSION=1.1.1&REQUEST=GetCapabilities", undefined],
  ["VERSION=1.3.0&REQUEST=GetMap", "wms/1.3.0/exceptions_1_3_0.xsd"],
  ["VERSION=1.1.1&REQUEST=GetMap", undefined],
  ["VERSION=1.1.1&REQUEST=DescribeLayer&LAYERS=pattern", undefined],
])("the answer to %s is valid", async (query, schema) => {
  expect(await schemaErrors(await (await site.fetch(`/wms?SERVICE=WMS&${query}`)).text(), schema)).toBe("");
});

describe("the renderers", () => {
  // These tests stop processes, so each has a server of its own.
  let site;
  beforeEach(async () => {
    site = await installation.serve();
    return () => site.stop();
  });

  async function rendererPids() {
    await getMap({}, site);
    return (await childPids(site.child.pid)).filter((pid) =>
      readFileSync(`/proc/${pid}/cmdline`, "utf8").includes("render"),
    );
  }

  test.runIf(process.platform === "linux")(
    "can all be stuck while tiles flow and further maps are shed",
    { tags: "slow" },
    async () => {
      await Promise.all([1, 2, 3, 4, 5, 6, 7, 8].map(() => getMap({ WIDTH: 900 }, site)));
      const pids = await rendererPids();
      for (const pid of pids) process.kill(pid, "SIGSTOP");
      const hangUp = new AbortController();
      const maps = Array.from({ length: 150 }, () => site.fetch(wmsPath(PATTERN), { signal: hangUp.signal }));
      const shed = await Promise.any(
        maps.map(async (map) => ((await map).status === 503 ? map : Promise.reject())),
      );
      expect(shed.headers.get("retry-after")).toMatch(/^\d+$/);
      expect(await shed.text()).toContain("<ServiceException");
      expect((await site.fetch(`/xyz/pattern/16/${2 * CORNER.x}/${2 * CORNER.y}.png`)).status).toBe(200);

      hangUp.abort();
      for (const pid of pids) process.kill(pid, "SIGKILL");
      await waitFor(async () => (await site.fetch(wmsPath(PATTERN))).ok);
    },
  );

  test.runIf(process.platform === "linux")("end with the server", async () => {
    const pids = await rendererPids();
    expect(pids).not.toEqual([]);
    await site.stop();
    expect(pids.filter((pid) => existsSync(`/proc/${pid}`))).toEqual([]);
  });
});

test("a map that takes too long is stopped", async () => {
  const renderers = new Renderers(0.001);
  const job = { kind: "map", view: { width: 4096, height: 4096 }, drawings: [], format: "webp" };
  await expect(renderers.render(job, undefined)).rejects.toMatchObject({
    status: 503,
    message: expect.stringContaining("took more than"),
  });
  await renderers.close();
});
