// @module-tag slow
import { execFile } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fromFile } from "geotiff";
import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { boxIn, CORNER, patternError, patternImage, tileBox } from "../../server/routes/wms/pattern.js";
import { mapsift, runProgram } from "../../support/command.js";
import { corpusPath, findProgram, lacks } from "../../support/needs.js";
import { scratchDir } from "../../support/scratch.js";
import { exception, listen, startMockWms } from "./mock-wms.js";

const areaIn = (epsg, size = "200x150") => [
  "--layers",
  "ortho",
  "--crs",
  `EPSG:${epsg}`,
  "--bbox",
  String(boxIn(epsg)),
  "--size",
  size,
];

async function capture(input, flags, name = "out.tif") {
  const path = join(scratchDir(), name);
  const result = await mapsift(["capture", input, path, ...flags]);
  expect(result.status, result.stderr).toBe(0);
  return { ...result, path };
}

async function expectPlaced(path, epsg, box, maxError = 0.01) {
  const image = await (await fromFile(path)).getImage();
  const { ProjectedCSTypeGeoKey, GeographicTypeGeoKey } = image.getGeoKeys();
  expect(ProjectedCSTypeGeoKey ?? GeographicTypeGeoKey).toBe(epsg);
  expect(image.getBoundingBox()).toEqual(box.map((edge) => expect.closeTo(edge, 7)));
  expect(await patternError(path, epsg, box)).toBeLessThan(maxError);
}

function writeDescription(text) {
  const path = join(scratchDir(), "service.xml");
  writeFileSync(path, text);
  return path;
}

test.each([
  ["1.1.0", 4326],
  ["1.1.1", 3035],
  ["1.3.0", 4326],
  ["1.3.0", 3035],
  ["1.3.0", 3765],
])("WMS %s in EPSG:%i is captured in its own axis order", async (version, epsg) => {
  const mock = await startMockWms({ version });
  await expectPlaced((await capture(mock.url, areaIn(epsg))).path, epsg, boxIn(epsg));
  expect(mock.maps).toHaveLength(1);
});

test("with no area given, the inherited extent is captured", async () => {
  const mock = await startMockWms();
  await expectPlaced(
    (await capture(mock.url, ["--layers", "roads", "--size", "80x60"])).path,
    4326,
    boxIn(4326),
  );
});

test("a large area is split within the limit, over two connections, and its gutters are dropped", async () => {
  const border = Buffer.from(
    '<svg width="128" height="128"><rect width="128" height="128" fill="none" stroke="red" stroke-width="8"/></svg>',
  );
  const mock = await startMockWms({
    maxSize: 128,
    // Like a cut label, this spoils the edge of each image that has neighbours all round.
    fault: async (map, response, image) =>
      map.WIDTH === "128" &&
      map.HEIGHT === "128" &&
      response.end(
        await sharp(image)
          .composite([{ input: border }])
          .toBuffer(),
      ),
  });
  const { path } = await capture(mock.url, areaIn(3857, "400x300"));
  await expectPlaced(path, 3857, boxIn(3857));
  expect([mock.maps.length, mock.maxAtOnce <= 2]).toEqual([20, true]);
  expect(readdirSync(join(path, ".."))).toEqual(["out.tif"]);
});

test("a CRS that the server lacks is reprojected here", async () => {
  const mock = await startMockWms({ codes: ["AUTO:42001", "EPSG:4326"], maxSize: 200 });
  const { path, stderr } = await capture(mock.url, areaIn(3035));
  expect(stderr).toContain("reprojected here from EPSG:4326");
  await expectPlaced(path, 3035, boxIn(3035), 1);
});

test.skipIf(lacks("gdal")).each(["out.png", "out.jpg"])(
  "%s gets a world file and a CRS that GDAL reads",
  async (name) => {
    const mock = await startMockWms();
    const box = boxIn(3765);
    const { path } = await capture(mock.url, [...areaIn(3765).slice(0, -2), "--resolution", "1.5"], name);
    const info = JSON.parse((await runProgram("gdalinfo", ["-json", path])).stdout);
    expect(info.geoTransform).toEqual(
      [box[0], 1.5, 0, box[3], 0, -1.5].map((value) => expect.closeTo(value, 6)),
    );
    expect(info.coordinateSystem.wkt).toContain('ID["EPSG",3765]]');
    expect(await patternError(path, 3765, box)).toBeLessThan(4);
  },
);

test("a password with a bare percent sign is sent as typed", async () => {
  const mock = await startMockWms();
  await mapsift(["info", mock.url.replace("//", "//ann:50%de@")]);
  expect(mock.requests[0].headers.authorization).toBe(`Basic ${btoa("ann:50%de")}`);
});

test("a pasted URL keeps its own parameters, and credentials are sent but neither shown nor stored", async () => {
  const mock = await startMockWms();
  const query = "map=/maps/a b.map&request=GetCapabilities&service=wms&apikey=key-secret&Layers=roads";
  const url = `${mock.url.replace("//", "//ann:p%40ss-secret@")}?${query}`;
  const flags = [
    "--styles",
    "night",
    "--time",
    "2024-01-01T00:00:00+01:00",
    "--param",
    "DPI=180",
    "--header",
    "X-Token: header-secret",
  ];
  const { path, stdout, stderr } = await capture(url, [...areaIn(3857), ...flags]);
  expect(mock.maps[0]).toMatchObject({
    MAP: "/maps/a b.map",
    LAYERS: "ortho",
    STYLES: "night",
    TIME: "2024-01-01T00:00:00+01:00",
    DPI: "180",
  });
  for (const request of mock.requests) {
    expect(request.url.match(/request=/gi)).toHaveLength(1);
    expect(request).toMatchObject({
      APIKEY: "key-secret",
      headers: { authorization: `Basic ${btoa("ann:p@ss-secret")}`, "x-token": "header-secret" },
    });
  }
  expect(stdout + stderr + readFileSync(path, "latin1")).not.toContain("secret");
});

test("failed requests are listed, no image is written, and --resume fetches only them", async () => {
  const words = (map) => `Disk fell over for ${map.APIKEY} ${map.headers.authorization}`;
  const mock = await startMockWms({
    maxSize: 128,
    fault: (map, response) =>
      map.box[0] < boxIn(3857)[0] + 1 && response.end(exception(words(map), "Broken")),
  });
  const path = join(scratchDir(), "out.tif");
  const args = ["capture", `${mock.url}?apikey=key-secret`, path, "--user", "ann:secret", ...areaIn(3857)];
  const failed = await mapsift(args);
  expect([failed.status, existsSync(path), mock.maps.length]).toEqual([1, false, 6]);
  expect(failed.stderr).toMatch(
    /2 of 6 requests failed.\n {2}ServiceException Broken: Disk fell over for \*\*\* Basic \*\*\*\n( {4}at .*\n){2}.*--resume/,
  );
  const manifestPath = join(path, "../.out.tif.download/download.json");
  const manifest = readFileSync(manifestPath, "utf8");
  expect(manifest).not.toContain("secret");

  expect((await mapsift([...args, "--resume", "--time", "2020"])).stderr).toContain("Repeat its flags");
  writeFileSync(manifestPath, manifest.replace('"formatVersion":1', '"formatVersion":2'));
  expect((await mapsift([...args, "--resume"])).stderr).toContain("a newer mapsift");
  writeFileSync(manifestPath, manifest);
  mock.fault = undefined;
  expect((await mapsift([...args, "--resume"])).status).toBe(0);
  expect(mock.maps).toHaveLength(8);
  await expectPlaced(path, 3857, boxIn(3857));
});

test("tiling a WMS carries on past a failure, and --resume fetches only that", async () => {
  const box = tileBox(15, CORNER.x, CORNER.y);
  const isLast = (map) => map.box[2] > box[2] - 1 && map.box[1] < box[1] + 1;
  const mock = await startMockWms({
    maxSize: 512,
    fault: (map, response) => isLast(map) && response.end("<html>Please log in</html>"),
  });
  const folder = scratchDir();
  const args = [
    "tile",
    mock.url,
    "-o",
    join(folder, "set"),
    "--layers",
    "ortho",
    "--crs",
    "EPSG:3857",
    "--bbox",
    String(box),
    "-z",
    "15-17",
    "--xyz",
  ];
  const failed = await mapsift(args);
  expect([failed.status, mock.maps.length]).toEqual([1, 9]);
  expect(failed.stderr).toContain("Please log in");
  expect(existsSync(join(folder, "set/tilemapresource.xml"))).toBe(false);

  mock.fault = undefined;
  const resumed = await mapsift([...args, "--resume"]);
  expect([resumed.status, mock.maps.length], resumed.stderr).toEqual([0, 10]);
  expect(readdirSync(folder)).toEqual(["set"]);
  for (const [z, offset] of [
    [17, 0],
    [17, 3],
    [16, 1],
    [15, 0],
  ]) {
    const [x, y] = [CORNER.x, CORNER.y].map((index) => index * 2 ** (z - 15) + offset);
    expect(await patternError(join(folder, `set/${z}/${x}/${y}.png`), 3857, tileBox(z, x, y))).toBeLessThan(
      z === 17 ? 0.01 : 1,
    );
  }
  expect([(await mapsift([...args, "--resume"])).status, mock.maps.length]).toEqual([0, 10]);
});

test.each([
  [["out.gif"], 2, "must end in .tif"],
  [["out.tif"], 2, "The server has: ortho, roads"],
  [["out.tif", "--layers", "rivers"], 1, 'no layer "rivers"'],
  [["out.tif", "--layers", "ortho", "--bbox", "1,2,3"], 2, "minx,miny,maxx,maxy"],
  [["out.tif", ...areaIn(3857, "9000000x9000000")], 1, "the limit is 1,000,000"],
  [["out.jpg", ...areaIn(3857, "70000x10")], 1, "Write a .tif"],
])("capture %j is refused before any map is asked for", async (args, status, words) => {
  const mock = await startMockWms();
  const result = await mapsift(["capture", mock.url, ...args], { cwd: scratchDir() });
  expect([result.status, result.stderr, mock.maps]).toEqual([status, expect.stringContaining(words), []]);
});

describe("a GDAL_WMS file", () => {
  test.skipIf(lacks("corpus"))(
    "typed by hand gives the north-up image of its window, with warnings",
    async () => {
      const mock = await startMockWms({ version: "1.1.1" });
      const typed = readFileSync(corpusPath("../inputs/hand-typed-gdal-wms.xml"), "utf8");
      const file = writeDescription(typed.replace("http://127.0.0.1:8080", mock.origin));
      const { path, stderr } = await capture(file, ["--size", "256x256"]);
      await expectPlaced(path, 3765, [399500, 4888200, 400200, 4888900], 6);
      expect(stderr.match(/^warning:.*/gm)).toEqual(
        ["CRS:HTRS96", '"400200,"', "swapped"].map((words) => expect.stringContaining(words)),
      );
      expect((await mapsift(["capture", file, path])).stderr).toContain("--size");
    },
  );

  test.each(["top", "bottom"])("reads a tile service with rows from the %s", async (origin) => {
    const asked = [];
    const url = await listen(async (request, response) => {
      const [z, x, row] = request.url.match(/\d+/g).slice(-3).map(Number);
      asked.push(request.url);
      response.end(
        await patternImage(3857, tileBox(z, x, origin === "top" ? row : 2 ** z - 1 - row), 256, 256)
          .png()
          .toBuffer(),
      );
    });
    const template = origin === "top" ? ["z", "x", "y"].map((name) => `/$\{${name}}`).join("") : "/tms/";
    const file = writeDescription(`<GDAL_WMS>
      <Service name="TMS"><ServerUrl>${url}${template}</ServerUrl><Layer>ortho</Layer><Format>png</Format></Service>
      <DataWindow><UpperLeftX>-20037508.34</UpperLeftX><UpperLeftY>20037508.34</UpperLeftY>
        <LowerRightX>20037508.34</LowerRightX><LowerRightY>-20037508.34</LowerRightY>
        <TileLevel>19</TileLevel><YOrigin>${origin}</YOrigin></DataWindow>
      <Projection>EPSG:900913</Projection></GDAL_WMS>`);
    await expectPlaced((await capture(file, areaIn(3765))).path, 3765, boxIn(3765), 1);
    expect(asked).toEqual(
      Array(4).fill(expect.stringMatching(origin === "top" ? /^\/17\// : /^\/tms\/1.0.0\/ortho\/17\/.*png$/)),
    );

    const folder = join(scratchDir(), "set");
    const { x, y } = CORNER;
    const tiled = await mapsift([
      "tile",
      file,
      folder,
      "--bbox",
      String(tileBox(15, x, y)),
      "-z",
      "15",
      "--xyz",
    ]);
    expect([tiled.status, asked.length], tiled.stderr).toEqual([0, 5]);
    expect(await patternError(join(folder, `15/${x}/${y}.png`), 3857, tileBox(15, x, y))).toBeLessThan(0.5);
    expect((await mapsift(["info", file])).stdout).toContain("EPSG:900913");
  });
});

describe.skipIf(lacks("mapserver"))("MapServer", () => {
  async function startMapServer() {
    const folder = scratchDir();
    const box = boxIn(3765, 600);
    await patternImage(3765, box, 600, 450).toFile(join(folder, "ortho.png"));
    writeFileSync(join(folder, "ortho.wld"), [1, 0, 0, -1, box[0] + 0.5, box[3] - 0.5].join("\n"));
    writeFileSync(join(folder, "mapserver.conf"), 'CONFIG ENV MS_MAP_PATTERN "test.map$" END END');
    writeFileSync(
      join(folder, "test.map"),
      `MAP NAME "all" MAXSIZE 160 SIZE 100 100 EXTENT ${box.join(" ")} PROJECTION "init=epsg:3765" END
        WEB METADATA "wms_enable_request" "*" "wms_srs" "EPSG:3765 EPSG:4326 EPSG:3035" "wms_onlineresource" "http://internal.invalid/" END END
        LAYER NAME "ortho" TYPE RASTER STATUS ON DATA "ortho.png" PROCESSING "RESAMPLE=BILINEAR" PROJECTION "init=epsg:3765" END END
      END`,
    );
    const origin = await listen((request, response) => {
      const env = {
        REQUEST_METHOD: "GET",
        QUERY_STRING: request.url.split("?")[1],
        MAPSERVER_CONFIG_FILE: join(folder, "mapserver.conf"),
      };
      execFile(findProgram("mapserv"), { env, encoding: "buffer" }, (_error, output) =>
        response.end(output.subarray(output.indexOf("\r\n\r\n") + 4)),
      );
    });
    return `${origin}/cgi-bin/mapserv?map=${join(folder, "test.map")}`;
  }

  test.each([
    ["1.3.0", 4326, []],
    ["1.3.0", 3035, []],
    ["1.3.0", 3857, []],
    ["1.1.1", 4326, ["--request-size", "160"]],
    ["1.1.0", 3765, ["--request-size", "160"]],
  ])("is captured by WMS %s into EPSG:%i", async (version, epsg, flags) => {
    const { path } = await capture(await startMapServer(), [
      ...areaIn(epsg),
      "--wms-version",
      version,
      ...flags,
    ]);
    await expectPlaced(path, epsg, boxIn(epsg), 1.5);
  });

  test("is described by info, and quoted when it refuses", async () => {
    const url = await startMapServer();
    const { stdout } = await mapsift(["info", url]);
    for (const fact of ["WMS 1.3.0", "160 x 160", "image/png", "EPSG:3035", "ortho", "in EPSG:3765"])
      expect(stdout).toContain(fact);
    const refused = await mapsift([
      "capture",
      url,
      join(scratchDir(), "out.tif"),
      ...areaIn(3765),
      "--styles",
      "nonesuch",
    ]);
    expect([refused.status, refused.stderr]).toEqual([1, expect.stringContaining("StyleNotDefined: msWMS")]);
  });
});
