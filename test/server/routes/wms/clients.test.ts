// Real GIS clients against the running server.
// @module-tag slow
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { mapsift, runProgram } from "../../../support/command.js";
import { lacks, PYTHON } from "../../../support/needs.js";
import { scratchDir } from "../../../support/scratch.js";
import { createInstallation } from "../../../support/site.js";
import { bodyOf, boxIn, CORNER, patternError, tileBox, writePatternTiles } from "./pattern.js";

const CODES = [3857, 4326, 3765, 3035];
const folder = scratchDir();
let site;

async function run(program, args) {
  const env = { GDAL_ENABLE_WMS_CACHE: "NO", GDAL_DEFAULT_WMS_CACHE_PATH: scratchDir() };
  const { status, stdout, stderr } = await runProgram(program, args.map(String), { cwd: folder, env });
  expect(status, stderr).toBe(0);
  return stdout;
}

async function servePattern() {
  const installation = await createInstallation();
  await writePatternTiles(join(installation.dataDir, "tiles/pattern"));
  return { installation, site: await installation.serve() };
}

beforeAll(async () => {
  ({ site } = await servePattern());
});

describe.skipIf(lacks("gdal"))("GDAL", () => {
  test.each(
    CODES.flatMap((epsg) => [
      ["1.1.1", epsg],
      ["1.3.0", epsg],
    ]),
  )("reads WMS %s in EPSG:%i", async (version, epsg) => {
    const box = boxIn(epsg);
    const isNorthFirst = version === "1.3.0" && [4326, 3035].includes(epsg);
    const bbox = isNorthFirst ? [box[1], box[0], box[3], box[2]] : box;
    const crs = `${version === "1.3.0" ? "CRS" : "SRS"}=EPSG:${epsg}`;
    const source = `WMS:${site.url}/wms?SERVICE=WMS&VERSION=${version}&REQUEST=GetMap&LAYERS=pattern&${crs}&BBOX=${bbox}&FORMAT=image/png`;
    await run("gdal_translate", [
      "-outsize",
      200,
      150,
      "-r",
      "bilinear",
      "-projwin",
      box[0],
      box[3],
      box[2],
      box[1],
      source,
      "wms.tif",
    ]);
    expect(await patternError(join(folder, "wms.tif"), epsg, box)).toBeLessThan(1.5);
  });

  test.each(["1.1.1", "1.3.0"])("finds the layer in the capabilities of WMS %s", async (version) => {
    const listing = await run("gdalinfo", [`WMS:${site.url}/wms?VERSION=${version}`]);
    const source = /SUBDATASET_1_NAME=(.*)/.exec(listing)[1];
    const box = boxIn(3765);
    await run("gdalwarp", [
      "-overwrite",
      "-r",
      "bilinear",
      "-t_srs",
      "EPSG:3765",
      "-te",
      ...box,
      "-ts",
      200,
      150,
      source,
      "found.tif",
    ]);
    expect(await patternError(join(folder, "found.tif"), 3765, box)).toBeLessThan(3);
  });

  describe.each([
    ["WMTS", () => `WMTS:${site.url}/wmts/1.0.0/WMTSCapabilities.xml`],
    ["TMS", () => `${site.url}/tms/1.0.0/pattern`],
  ])("reads %s", (_service, source) => {
    test.each(CODES)("into EPSG:%i", async (epsg) => {
      const box = boxIn(epsg);
      const target = ["-t_srs", `EPSG:${epsg}`, "-te", ...box, "-ts", 200, 150];
      await run("gdalwarp", [
        "-overwrite",
        "-r",
        "bilinear",
        "-ovr",
        "NONE",
        ...target,
        source(),
        "tiles.tif",
      ]);
      expect(await patternError(join(folder, "tiles.tif"), epsg, box)).toBeLessThan(1.2);
    });
  });
});

test.skipIf(lacks("owslib"))("OWSLib reads WMS, WMTS and TMS", async () => {
  const boxes = Object.fromEntries(CODES.map((epsg) => [epsg, boxIn(epsg)]));
  const script = `
import json, sys
from owslib.tms import TileMapService
from owslib.wms import WebMapService
from owslib.wmts import WebMapTileService
url, boxes, x, y = sys.argv[1], json.loads(sys.argv[2]), int(sys.argv[3]), int(sys.argv[4])
def save(name, answer):
    open(name, "wb").write(answer.read())
for version in ["1.1.1", "1.3.0"]:
    wms = WebMapService(url + "/wms", version=version)
    for code, box in boxes.items():
        assert "EPSG:" + code in wms["pattern"].crsOptions, code
        view = dict(layers=["pattern"], srs="EPSG:" + code, bbox=box, size=(200, 150), format="image/png")
        save(f"{version}-{code}.png", wms.getmap(**view))
    save(f"{version}.json", wms.getfeatureinfo(**view, xy=(5, 5), query_layers=["pattern"], info_format="application/json"))
wmts = WebMapTileService(url + "/wmts")
save("wmts.png", wmts.gettile(layer="pattern", tilematrix="15", row=y, column=x))
tms = TileMapService(url + "/tms/1.0.0/")
save("tms.png", tms.gettile(x, 2**15 - 1 - y, 15, id=url + "/tms/1.0.0/pattern"))
`;
  writeFileSync(join(folder, "client.py"), script);
  await run(PYTHON, ["client.py", site.url, JSON.stringify(boxes), CORNER.x, CORNER.y]);
  for (const version of ["1.1.1", "1.3.0"]) {
    for (const epsg of CODES) {
      expect(await patternError(join(folder, `${version}-${epsg}.png`), epsg, boxes[epsg])).toBeLessThan(1.2);
    }
    expect(
      JSON.parse(readFileSync(join(folder, `${version}.json`), "utf8")).features[0].properties.alpha,
    ).toBe(255);
  }
  for (const name of ["wmts.png", "tms.png"]) {
    expect(await patternError(join(folder, name), 3857, tileBox(15, CORNER.x, CORNER.y))).toBe(0);
  }
});

test("capturing our own WMS and tiling the result round-trips", async () => {
  // This adds tile sets, and the other tests expect only one.
  const { installation, site } = await servePattern();
  const data = ["--data", installation.dataDir];
  const captured = join(folder, "again.tif");
  const area = ["--layers", "pattern", "--crs", "EPSG:3765", "--bbox", String(boxIn(3765, 700))];
  for (const args of [
    ["capture", `${site.url}/wms`, captured, ...area, "--resolution", "0.8", "--request-size", "512"],
    ["tile", captured, "-z", "17"],
    ["tile", `${site.url}/wms`, "-o", join(installation.dataDir, "tiles/direct"), ...area, "-z", "16-17"],
  ]) {
    const { status, stderr } = await mapsift([...args, ...data]);
    expect(status, stderr).toBe(0);
  }
  const [x, y] = [4 * CORNER.x + 4, 4 * CORNER.y + 4];
  const errorOf = async (name) =>
    patternError(await bodyOf(await site.fetch(`/xyz/${name}/17/${x}/${y}.png`)), 3857, tileBox(17, x, y));
  expect(await errorOf("again")).toBeLessThan(1.2);
  expect(await errorOf("direct")).toBe(0);
});
