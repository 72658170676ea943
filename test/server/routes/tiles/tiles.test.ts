import { cpSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import sharp from "sharp";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { TileCache } from "../../../../server/routes/tiles/tile-cache.js";
import { mapsift, runProgram } from "../../../support/command.js";
import { lacks } from "../../../support/needs.js";
import { scratchDir } from "../../../support/scratch.js";
import { createInstallation, waitFor } from "../../../support/site.js";
import { schemaErrors, wmsPath } from "../wms/ogc.js";
import {
  bodyOf,
  CORNER,
  patternError,
  patternImage,
  pixelsOf,
  tileBox,
  writePatternTiles,
} from "../wms/pattern.js";

const { x, y } = CORNER;
const XYZ = `15/${x}/${y}`;
const TMS = `15/${x}/${2 ** 15 - 1 - y}`;
const BOX = tileBox(15, x, y);
let installation;
let site;
let tilesDir;

/** A PNG with a world file that covers the first tile. */
async function writeSource(image) {
  const path = join(scratchDir(), "source.png");
  const { width } = await image.toFile(path);
  const pixel = (BOX[2] - BOX[0]) / width;
  writeFileSync(
    path.replace(/png$/, "pgw"),
    [pixel, 0, 0, -pixel, BOX[0] + pixel / 2, BOX[3] - pixel / 2].join("\n"),
  );
  return path;
}

async function tile(source, name, zooms = "15") {
  const { status, stderr } = await mapsift([
    "tile",
    source,
    join(tilesDir, name),
    "-s",
    "EPSG:3857",
    "-z",
    zooms,
  ]);
  expect(status, stderr).toBe(0);
}

beforeAll(async () => {
  installation = await createInstallation();
  tilesDir = join(installation.dataDir, "tiles");
  await writePatternTiles(join(tilesDir, "south"), { zooms: [15] });
  await writePatternTiles(join(tilesDir, "north"), { zooms: [15], rows: "xyz" });
  site = await installation.serve([], { waitForDatabase: false });
});

describe.each(["south", "north"])("a folder with rows from the %s", (name) => {
  const kvp = `service=wmts&request=GetTile&version=1.0.0&layer=${name}&style=default&format=image/png`;
  test.each([
    `/xyz/${name}/${XYZ}.png`,
    `/tms/1.0.0/${name}/${TMS}.png`,
    `/wmts/1.0.0/${name}/default/WebMercatorQuad_z15/15/${y}/${x}.png`,
    `/wmts?${kvp}&TileMatrixSet=WebMercatorQuad_z15&TileMatrix=15&TileRow=${y}&TileCol=${x}`,
  ])("is served at %s", async (path) => {
    const response = await site.fetch(path);
    expect(response.headers.get("content-type")).toBe("image/png");
    expect(await patternError(await bodyOf(response), 3857, BOX)).toBe(0);
  });
});

test("a tile has an ETag, CORS and Cache-Control, and answers HEAD and 304", async () => {
  const path = `/xyz/south/${XYZ}.png`;
  const first = await site.fetch(path);
  expect(first.headers.get("access-control-allow-origin")).toBe("*");
  expect(first.headers.get("cache-control")).toBe("public, max-age=0, must-revalidate");
  const head = await site.fetch(path, { method: "HEAD" });
  expect(Number(head.headers.get("content-length"))).toBe((await bodyOf(first)).length);
  const headers = { "If-None-Match": `W/"other", W/${first.headers.get("etag")}` };
  expect((await site.fetch(path, { headers })).status).toBe(304);
  expect((await site.fetch(`/xyz/south/15/${x + 1}/${y}.png`, { headers })).status).toBe(200);
});

test.each([
  ["/xyz/south/15/0/0.png", 404],
  [`/xyz/south/16/${2 * x}/${2 * y}.png`, 404],
  [`/xyz/south/${XYZ}.jpg`, 404],
  [`/xyz/nothing/${XYZ}.png`, 404],
  [`/xyz/%E0%A4%A/${XYZ}.png`, 404],
  ["/tms/1.0.0/south/15/0/0.png", 204],
  ["/tms/1.0.0/south/1/2/0.png", 404],
  ["/wmts/1.0.0/south/default/Other/15/0/0.png", 404],
])("%s is a %i that any site may read", async (path, status) => {
  const response = await site.fetch(path);
  expect([response.status, response.headers.get("access-control-allow-origin")]).toEqual([status, "*"]);
});

test("WMTS gives a clear tile where there is none, and draws the zooms above the first", async () => {
  const root = "/wmts/1.0.0/south/default/WebMercatorQuad";
  expect((await pixelsOf(await bodyOf(await site.fetch(`${root}/15/0/0.png`)))).at(9, 9)[3]).toBe(0);
  const overview = await pixelsOf(await bodyOf(await site.fetch(`${root}/14/${y >> 1}/${x >> 1}.png`)));
  expect([overview.at(60, 60)[3], overview.at(200, 60)[3]]).toEqual([0, 255]);
});

test("no request reads outside tiles/", async () => {
  cpSync(join(tilesDir, "south"), join(installation.dataDir, "private"), { recursive: true });
  cpSync(join(tilesDir, "south"), join(tilesDir, ".hidden"), { recursive: true });
  const statusOf = (path) =>
    new Promise((resolve) => get(site.url, { path }, (response) => resolve(response.resume().statusCode)));
  for (const name of [
    "../private",
    "..%2Fprivate",
    "%2e%2e%2fprivate",
    "..%5Cprivate",
    ".hidden",
    "south%00",
    "..",
  ]) {
    expect(await statusOf(`/tms/1.0.0/${name}/${TMS}.png`), name).toBe(404);
    expect(await statusOf(`/xyz/${name}.json`), name).toBe(404);
  }
  const secret = join(installation.dataDir, "secret.txt");
  writeFileSync(secret, "not for the public");
  // The link goes in a set of its own, which could not be opened again with it.
  cpSync(join(tilesDir, "south"), join(tilesDir, "linked"), { recursive: true });
  onTestFinished(() => rmSync(join(tilesDir, "linked"), { recursive: true }));
  expect(await statusOf(`/tms/1.0.0/linked/${TMS}.png`)).toBe(200);
  symlinkSync(secret, join(tilesDir, `linked/15/${x}/0.png`));
  expect(await statusOf(`/tms/1.0.0/linked/15/${x}/0.png`)).toBe(204);
});

test("links are right behind a proxy, and titles come from the settings as text", async () => {
  installation.writeSettings({ tileSets: { south: { title: "<South & co>", attribution: "<b>Us</b>" } } });
  await waitFor(async () => (await site.json("/xyz/south.json")).name === "<South & co>");
  const headers = {
    "X-Forwarded-Host": "maps.example.org",
    "X-Forwarded-Proto": "https",
    "X-Forwarded-Prefix": "/gis",
  };
  expect(await (await site.fetch("/xyz/south.json", { headers })).json()).toMatchObject({
    tiles: ["https://maps.example.org/gis/xyz/south/{z}/{x}/{y}.png"],
    attribution: "&lt;b&gt;Us&lt;/b&gt;",
    minzoom: 15,
    maxzoom: 15,
  });
  for (const path of ["/tms/1.0.0/", "/tms/1.0.0/south", "/wmts", "/wms?request=GetCapabilities"]) {
    const text = await (await site.fetch(path, { headers })).text();
    expect(text).toContain(`"https://maps.example.org/gis${/^\/\w+/.exec(path)[0]}`);
    expect(text).toContain("&lt;South &amp; co&gt;");
    expect(text).not.toContain("127.0.0.1");
  }
});

test.each(["packed.pmtiles", "stored.mbtiles", "plain"])(
  "%s is published, and withdrawn, with no restart",
  { tags: "slow" },
  async (file) => {
    const name = file.split(".")[0];
    await tile(await writeSource(patternImage(3857, BOX, 256, 256)), file);
    expect(await (await site.fetch("/tms/1.0.0/")).text()).toContain(`/tms/1.0.0/${name}"`);
    const map = wmsPath({ LAYERS: name, CRS: "EPSG:3857", BBOX: BOX, WIDTH: 256, HEIGHT: 256 });
    for (const path of [`/xyz/${name}/${XYZ}.png`, `/tms/1.0.0/${name}/${TMS}.png`, map]) {
      expect(await patternError(await bodyOf(await site.fetch(path)), 3857, BOX)).toBeLessThan(0.5);
    }
    rmSync(join(tilesDir, file), { recursive: true });
    expect((await site.fetch(`/xyz/${name}/${XYZ}.png`)).status).toBe(404);
  },
);

test("what is no tile set is left out, with a warning", async () => {
  writeFileSync(join(tilesDir, "broken.pmtiles"), "not an archive");
  mkdirSync(join(tilesDir, "empty"));
  expect(await (await site.fetch("/tms/1.0.0/")).text()).not.toMatch(/broken|empty/);
  await waitFor(() => site.output.stderr.includes("broken.pmtiles"));
});

test.each(["swapped", "swapped-archive.pmtiles"])(
  "re-tiling %s never serves old tiles after new",
  { tags: "slow" },
  async (file) => {
    const plain = (background) => sharp({ create: { width: 256, height: 256, channels: 3, background } });
    await tile(await writeSource(plain("#ff0000")), file, "15-17");
    const name = file.split(".")[0];
    const paths = Array.from(
      { length: 16 },
      (_, index) => `/xyz/${name}/17/${4 * x + (index % 4)}/${4 * y + (index >> 2)}.png`,
    );
    paths.push(wmsPath({ LAYERS: name, CRS: "EPSG:3857", BBOX: BOX }));
    let seen = "";
    async function sample(path) {
      const { at } = await pixelsOf(await bodyOf(await site.fetch(path)));
      for (const [red] of [at(10, 10), at(190, 140)]) seen += red === 255 ? "r" : "b";
    }
    for (const path of paths.slice(8)) await sample(path);
    let isDone = false;
    const retiling = tile(await writeSource(plain("#0000ff")), file, "15-17").finally(() => {
      isDone = true;
    });
    while (!isDone) for (const path of paths.slice(4)) await sample(path);
    await retiling;
    for (const path of paths) await sample(path);
    expect(seen).toMatch(/^(rr)+(bb){17,}$/);
  },
);

test("a tile that another tiler overwrites in place is soon served anew", { tags: "slow" }, async () => {
  const path = `/xyz/north/15/${x + 1}/${y + 1}.png`;
  await bodyOf(await site.fetch(path));
  const other = readFileSync(join(tilesDir, `north/${XYZ}.png`));
  writeFileSync(join(tilesDir, `north/15/${x + 1}/${y + 1}.png`), other);
  await waitFor(async () => other.equals(await bodyOf(await site.fetch(path))));
});

test.skipIf(lacks("gdal")).each([[[]], [["--xyz"]], [["-p", "geodetic"]]])(
  "a folder from gdal2tiles %j lies in the right place",
  async (flags) => {
    // gdal2tiles rounds each tile to whole pixels of the source, so those have to be small.
    const source = await writeSource(patternImage(3857, BOX, 1536, 1536));
    const name = `gdal${flags.join("")}`;
    const made = await runProgram("gdal2tiles.py", [
      "-s",
      "EPSG:3857",
      "-z",
      "16",
      "-r",
      "bilinear",
      ...flags,
      source,
      join(tilesDir, name),
    ]);
    expect(made.status, made.stderr).toBe(0);
    const inner = [BOX[0] + 400, BOX[1] + 400, BOX[2] - 400, BOX[3] - 400];
    const map = await site.fetch(wmsPath({ LAYERS: name, CRS: "EPSG:3857", BBOX: inner }));
    expect(await patternError(await bodyOf(map), 3857, inner)).toBeLessThan(4);
  },
);

test.skipIf(lacks("xmllint", "corpus"))("the WMTS documents are valid", async () => {
  const capabilities = await (await site.fetch("/wmts/1.0.0/WMTSCapabilities.xml")).text();
  expect(await schemaErrors(capabilities, "wmts/1.0/wmtsGetCapabilities_response.xsd")).toBe("");
  const getTile = "request=GetTile&layer=south&tilematrixset=WebMercatorQuad&tilematrix=1";
  for (const [query, status, code] of [
    [`${getTile}&tilerow=2&tilecol=0`, 400, "TileOutOfRange"],
    [`${getTile}&tilerow=0`, 400, "MissingParameterValue"],
    [`${getTile}&tilerow=0&tilecol=0&format=image/gif`, 400, "InvalidParameterValue"],
    ["request=GetCapabilities&AcceptVersions=2.0.0", 400, "VersionNegotiationFailed"],
    ["request=GetWeather", 501, "OperationNotSupported"],
  ]) {
    const response = await site.fetch(`/wmts?service=WMTS&${query}`);
    const report = await response.text();
    expect([response.status, /exceptionCode="(\w+)"/.exec(report)[1]]).toEqual([status, code]);
    expect(await schemaErrors(report, "ows/1.1.0/owsExceptionReport.xsd")).toBe("");
  }
});

test("the cache keeps to its bytes, and drops what was used longest ago", () => {
  const cache = new TileCache(100_000);
  const set = { name: "any", version: "1" };
  const columns = [0, 1, 2, 3, 4, 5];
  for (const column of columns) cache.put(set, { z: 3, x: column, y: 0 }, { body: new Uint8Array(30_000) });
  expect(columns.filter((column) => cache.get(set, { z: 3, x: column, y: 0 }))).toEqual([3, 4, 5]);
});
