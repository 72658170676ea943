import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { afterAll, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { MAX_RESPONSE_BYTES } from "../../../core/io/http.js";
import { isRaster } from "../../../tiles/formats/describe.js";
import { lacks } from "../../support/needs.js";
import { scratchDir } from "../../support/scratch.js";
import { openInputs, readRgba, readSamples, rgbaOf, withGdal } from "./gdal.js";

describe.skipIf(lacks("gdal"))("a raster by URL", () => {
  const folder = scratchDir();
  let origin;
  let served;
  /** Returns true if it has answered. */
  let interfere;

  const server = createServer((request, response) => {
    served.requests++;
    if (interfere?.(request, response)) return;
    const path = join(folder, new URL(request.url, origin).pathname);
    if (!existsSync(path)) return void response.writeHead(404).end();
    const file = readFileSync(path);
    const [start, last] = request.headers.range.match(/\d+/g).map(Number);
    const body = file.subarray(start, last + 1);
    served.bytes += body.length;
    response
      .writeHead(206, { "content-range": `bytes ${start}-${start + body.length - 1}/${file.length}` })
      .end(body);
  });

  beforeAll(async () => {
    withGdal(
      folder,
      `
pixels = np.random.default_rng(1).integers(0, 255, (1, 2048, 2048), "uint8")
make("cog.tif", pixels, ["BLOCKSIZE=128", "COMPRESS=DEFLATE"], driver="COG")
make("strips", pixels[:, :300, :300])
make("scan.png", pixels[:, :300, :300], driver="PNG")
`,
    );
    await once(server.listen(0, "127.0.0.1"), "listening");
    origin = `http://127.0.0.1:${server.address().port}`;
  });
  beforeEach(() => {
    served = { requests: 0, bytes: 0 };
    interfere = undefined;
  });
  afterAll(() => server.close().closeAllConnections());

  async function expectSameAsLocal(name, url = `${origin}/${name}`) {
    const [remote, local] = [await readRgba(url), await readRgba(join(folder, name))];
    expect(Buffer.compare(remote.rgba, local.rgba)).toBe(0);
    expect(remote.source.geoTransform).toEqual(local.source.geoTransform);
  }

  test.each(["cog.tif", "strips", "scan.png"])(
    "%s gives the pixels of the local file, in few requests",
    async (name) => {
      await expectSameAsLocal(name);
      expect(served.requests).toBeLessThan(40);
    },
  );

  test("a window costs a small part of the file", async () => {
    const window = { left: 1000, top: 1000, width: 100, height: 100 };
    expect(
      (await readSamples(`${origin}/cog.tif`, window)).equals(
        await readSamples(join(folder, "cog.tif"), window),
      ),
    ).toBe(true);
    expect(served.bytes).toBeLessThan(300_000);
  });

  test("a URL with no extension is recognised, and that of a map service is not tried", async () => {
    expect(await isRaster(`${origin}/strips`)).toBe(true);
    expect(await isRaster(`${origin}/maps?SERVICE=WMS`)).toBe(false);
    expect(served.requests).toBe(1);
  });

  test("a busy answer and a broken connection are retried", async () => {
    interfere = (_, response) =>
      (served.requests === 1 && response.writeHead(503).end()) ||
      (served.requests === 3 && response.destroy());
    await expectSameAsLocal("strips");
  });

  test("from a server without ranges a small file is taken whole, and a large one refused", async () => {
    interfere = (_, response) => response.end(readFileSync(join(folder, "cog.tif")));
    await expectSameAsLocal("cog.tif");
    expect(served.requests).toBeLessThanOrEqual(3);
    interfere = (_, response) =>
      response.writeHead(200, { "content-length": MAX_RESPONSE_BYTES + 1 }).write("II*") || true;
    await expect(openInputs([`${origin}/cog.tif`])).rejects.toThrow(/does not answer range requests/);
  });

  test("a PNG that is too large to hold is refused", async () => {
    const start = readFileSync(join(folder, "scan.png")).subarray(0, 32768);
    interfere = (_, response) =>
      response.writeHead(206, { "content-range": `bytes 0-32767/${2 ** 30 + 1}` }).end(start);
    await expect(openInputs([`${origin}/scan.png`])).rejects.toThrow(/over 1 GiB.*Download it/);
  });

  test("credentials are sent, and never shown", async () => {
    const wanted = `Basic ${btoa("ann:s@cret")}`;
    interfere = (request, response) =>
      request.headers.authorization !== wanted && response.writeHead(401).end();
    const url = (password) => `${origin.replace("//", `//ann:${password}@`)}/strips?token=hidden`;
    await expectSameAsLocal("strips", url("s%40cret"));
    const error = await openInputs([url("wrong")]).catch((failure) => failure);
    expect(error.message).toContain(`${origin}/strips answered HTTP 401`);
    expect(error.message).not.toMatch(/wrong|hidden/);
  });

  test("a file that is missing, or replaced during a run, fails by name", async () => {
    await expect(openInputs([`${origin}/absent.tif`])).rejects.toThrow(`${origin}/absent.tif does not exist`);
    const { sources } = await openInputs([`${origin}/strips`]);
    interfere = (_, response) => void response.setHeader("etag", '"new"');
    await expect(rgbaOf(sources[0])).rejects.toThrow(`${origin}/strips changed`);
  });
});
