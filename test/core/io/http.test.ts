// Back-off, Retry-After and the rate limit are tested through downloads, in tiles/capture/download.test.ts.
import { expect, test } from "vitest";
import { HttpClient, isTransientStatus, RequestError } from "../../../core/io/http.js";
import { listen } from "../../tiles/capture/mock-wms.js";

const text = ({ body }) => body.toString();

function get(address, options, read = text, request = undefined) {
  const url = new URL(address);
  return new HttpClient(url, { retries: 0, ...options }).get(url, read, request);
}

const echoHeaders = (request, response) => response.end(JSON.stringify(request.headers));

test.each([
  ["ann:s%40cret@", undefined, "ann:s@cret"],
  ["ann:%C5%A1ifra@", undefined, "ann:šifra"],
  ["ann:100%@", undefined, "ann:100%"],
  ["ann@", undefined, "ann:"],
  ["ann:old@", "bob:new", "bob:new"],
])("a URL with %s and the user %s logs in as %s", async (credentials, user, expected) => {
  const origin = await listen(echoHeaders);
  const { authorization } = JSON.parse(await get(origin.replace("//", `//${credentials}`), { user }));
  expect(authorization).toBe(`Basic ${Buffer.from(expected).toString("base64")}`);
});

test("a redirect to another server carries the request's headers, and none of the client's", async () => {
  const other = await listen(echoHeaders);
  const origin = await listen((_request, response) => response.writeHead(302, { location: other }).end());
  const options = { user: "ann:secret", headers: [["X-Key", "secret"]] };
  const seen = JSON.parse(await get(origin, options, text, { headers: { range: "bytes=0-9" } }));
  expect(seen).toMatchObject({ range: "bytes=0-9", "user-agent": "mapsift" });
  expect([seen.authorization, seen["x-key"]]).toEqual([undefined, undefined]);
});

test.each([
  [/not http\(s\)/, (response) => response.writeHead(302, { location: "data:,text" }).end()],
  [/more than 2 times/, (response) => response.writeHead(302, { location: "/" }).end()],
  [/larger than/, (response) => response.writeHead(200, { "content-length": 11 }).write("x")],
  [/larger than/, (response) => response.write("x".repeat(11))],
  [/connection failed/, (response) => response.destroy()],
])("fails with %s, case %#", async (message, answer) => {
  const origin = await listen((_request, response) => answer(response));
  await expect(get(origin, { maxRedirects: 2 }, text, { maxBytes: () => 10 })).rejects.toThrow(message);
});

test("an idle timeout outlasts a slow download, but not silence", async () => {
  const origin = await listen((request, response) => {
    let sent = 0;
    const timer = setInterval(() => (++sent < 15 ? response.write("x") : response.end()), 100);
    if (request.url === "/silent") clearInterval(timer);
    response.on("close", () => clearInterval(timer));
  });
  const idle = { timeoutSeconds: 1, isIdleTimeout: true };
  await Promise.all([
    expect(get(origin, idle)).resolves.toHaveLength(14),
    expect(get(`${origin}/silent`, idle)).rejects.toThrow("went silent"),
    expect(get(origin, { timeoutSeconds: 1 })).rejects.toThrow("no answer within 1 s"),
  ]);
});

test("an error hides the password, private headers and secret parameters", async () => {
  const origin = await listen((_request, response) => response.end("hunter2 abcdef k3y-k3y roads"));
  const options = { user: "ann:hunter2", headers: [["X-Key", "Bearer abcdef"]] };
  const reject = (response) => Promise.reject(new RequestError(text(response)));
  await expect(get(`${origin}/?apikey=k3y-k3y&layer=roads`, options, reject)).rejects.toThrow(
    "*** *** *** roads",
  );
});

test("no more requests are open than there are connections", async () => {
  let [open, maxOpen] = [0, 0];
  const url = new URL(
    await listen((_request, response) => {
      maxOpen = Math.max(maxOpen, ++open);
      setTimeout(() => response.end(String(open--)), 20);
    }),
  );
  const client = new HttpClient(url, { connections: 2 });
  expect(await Promise.all(Array.from({ length: 8 }, () => client.get(url, text)))).toHaveLength(8);
  expect(maxOpen).toBeLessThanOrEqual(2);
});

test("only a status that may pass is transient", () => {
  const statuses = [200, 400, 404, 408, 425, 429, 500, 501, 503, 505, 522];
  expect(statuses.filter(isTransientStatus)).toEqual([408, 425, 429, 500, 503, 522]);
});
