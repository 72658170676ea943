// How the client treats a server that misbehaves.
import { readdirSync } from "node:fs";
import { gzipSync } from "node:zlib";
import sharp from "sharp";
import { expect, test } from "vitest";
import { WEB_MERCATOR } from "../../../core/crs/index.js";
import { download, incompleteDownloadError } from "../../../tiles/capture/download.js";
import { openService } from "../../../tiles/capture/open.js";
import { boxIn } from "../../server/routes/wms/pattern.js";
import { scratchDir } from "../../support/scratch.js";
import { exception, listen, startMockWms } from "./mock-wms.js";

/** `side` pixels each way, in requests of 32. */
async function fetchFrom(mock, access, { side = 32, format } = {}) {
  const service = await openService(
    mock.url,
    { layers: ["ortho"], format, requestSize: 32, gutter: 0, access },
    () => {},
  );
  const plan = service.plan({ crs: WEB_MERCATOR, bounds: boxIn(3857), width: side, height: side });
  const folder = scratchDir();
  const result = await download(service.client, plan, { folder });
  const images = readdirSync(folder).filter((name) => name !== "download.json");
  return { ...result, images, report: incompleteDownloadError(result, plan).message };
}

const withStatus = (response, status, body, headers) => response.writeHead(status, headers).end(body);

test.each([
  [
    "an exception with status 200",
    (response) => response.end(exception("No data &amp; no luck")),
    "No data & no luck",
  ],
  [
    "an exception in UTF-16",
    (response) => response.end(Buffer.from(`\uFEFF${exception("Greška")}`, "utf16le")),
    "Greška",
  ],
  [
    "a login page",
    (response) => response.end("<html><script>a<b</script><h1>Sign in\x1b[2J</h1><form>"),
    "It says: Sign in [2J",
  ],
  ["a refusal", (response) => withStatus(response, 401, "Who are you?"), "give --user"],
  ["an image with an error status", (response, image) => withStatus(response, 500, image), "HTTP 500"],
  ["an empty body", (response) => response.end(), "empty"],
  ["a truncated image", (response, image) => response.end(image.subarray(0, image.length - 60)), "cut short"],
  [
    "a cut connection",
    (response, image) => response.write(image.subarray(0, 99), () => response.destroy()),
    "connection failed",
  ],
  [
    "a wrong size",
    async (response, image) => response.end(await sharp(image).resize(16).toBuffer()),
    "16x16 pixels, not the 32x32",
  ],
  [
    "endless redirects",
    (response) => withStatus(response, 302, "", { Location: response.req.url }),
    "more than 5 times",
  ],
])("%s is never kept as an image", async (_name, answer, words) => {
  for (const format of ["png", "jpeg"]) {
    const mock = await startMockWms({
      fault: (_map, response, image) => Promise.resolve(answer(response, image)).then(() => true),
    });
    const { images, report } = await fetchFrom(mock, { retries: 0 }, { format });
    expect([images, report]).toEqual([[], expect.stringContaining(words)]);
  }
});

test("an answer that unpacks past the limit is dropped", async () => {
  const bomb = Buffer.concat(Array(130).fill(gzipSync(Buffer.alloc(2 ** 20))));
  const mock = await startMockWms({
    fault: (_map, response) => withStatus(response, 200, bomb, { "Content-Encoding": "gzip" }),
  });
  expect((await fetchFrom(mock)).report).toContain("larger than 128 MiB");
});

test("a server that never answers times out", async () => {
  const mock = await startMockWms({ fault: () => true });
  expect((await fetchFrom(mock, { timeoutSeconds: 2, retries: 0 })).report).toContain("no answer within 2 s");
});

test("retries are bounded and back off, and a plain refusal is not repeated", async () => {
  const busy = await startMockWms({ fault: (_map, response) => withStatus(response, 502, "Bad day") });
  expect((await fetchFrom(busy, { retries: 2 })).report).toContain("Bad day");
  const [first, second, third, ...more] = busy.maps.map(({ at }) => at);
  expect([second - first > 350, third - second > 700, more]).toEqual([true, true, []]);

  const firm = await startMockWms({
    fault: (_map, response) => response.end(exception("No", "StyleNotDefined")),
  });
  await fetchFrom(firm);
  expect(firm.maps).toHaveLength(1);
});

test("Retry-After is waited out", async () => {
  const mock = await startMockWms();
  mock.fault = (_map, response) =>
    mock.maps.length === 1 && withStatus(response, 429, "", { "Retry-After": "1" });
  expect((await fetchFrom(mock)).missing).toBe(0);
  expect(mock.maps[1].at - mock.maps[0].at).toBeGreaterThan(990);
});

test("a Retry-After of hours ends the requests", async () => {
  const tomorrow = new Date(Date.now() + 86_400_000).toUTCString();
  const mock = await startMockWms({
    fault: (_map, response) => withStatus(response, 503, "", { "Retry-After": tomorrow }),
  });
  expect((await fetchFrom(mock, { connections: 1 }, { side: 64 })).report).toContain("come back in 1440 min");
  expect(mock.maps).toHaveLength(1);
});

test("the rate limit holds across connections", async () => {
  const mock = await startMockWms();
  const start = performance.now();
  await fetchFrom(mock, { connections: 8, requestsPerSecond: 20 }, { side: 96 });
  expect(mock.maps[8].at - start).toBeGreaterThan(400);
});

test("a server that is down is given up on", async () => {
  const mock = await startMockWms({ fault: (_map, response) => withStatus(response, 500, "Down") });
  const { report } = await fetchFrom(mock, { retries: 0, connections: 1 }, { side: 256 });
  expect([mock.maps.length, report]).toEqual([50, expect.stringContaining("14 were not sent")]);
});

test("credentials do not follow a redirect to another server", async () => {
  const other = await startMockWms();
  const mock = await startMockWms({
    fault: (map, response) => withStatus(response, 307, "", { Location: other.origin + map.url }),
  });
  expect((await fetchFrom(mock, { user: "ann:secret", headers: [["X-Key", "secret"]] })).missing).toBe(0);
  expect(mock.maps[0].headers).toHaveProperty("x-key");
  expect(JSON.stringify(other.maps[0].headers)).not.toMatch(/secret|authorization/);
});

test("no external entity or DTD is fetched", async () => {
  let visits = 0;
  const bait = await listen((_request, response) => response.end(String(++visits)));
  const mock = await startMockWms({
    document: `<!DOCTYPE WMT_MS_Capabilities SYSTEM "${bait}/a.dtd" [<!ENTITY far SYSTEM "${bait}/b">]>
      <WMT_MS_Capabilities><Capability><Layer><Name>a&far;</Name></Layer></Capability></WMT_MS_Capabilities>`,
  });
  await expect(fetchFrom(mock)).rejects.toThrow("The server has: a&far;");
  expect(visits).toBe(0);
});
