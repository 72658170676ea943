import { once } from "node:events";
import express from "express";
import { afterAll, beforeAll, expect, test } from "vitest";
import { createApp } from "../../../server/index.js";
import { addPlainTileSet, importPlaces, SAMPLE_ITEMS, SAMPLE_TILE } from "../../support/sample.js";
import { createInstallation } from "../../support/site.js";

let installation;
let app;
let server;
let url;

beforeAll(async () => {
  installation = await createInstallation();
  await addPlainTileSet(installation.dataDir);
  app = createApp({ dataDir: installation.dataDir, databaseUrl: installation.databaseUrl });
  server = express().use("/maps", app).listen(0, "127.0.0.1");
  await Promise.all([once(server, "listening"), app.ready]);
  await importPlaces(installation.flags);
  url = `http://127.0.0.1:${server.address().port}/maps`;
});

afterAll(async () => {
  server.close().closeAllConnections();
  await app.close();
});

test("mounted in another Express app, it serves and links under that path", async () => {
  const { links } = await (await fetch(`${url}${SAMPLE_ITEMS}?limit=1`)).json();
  expect(links.find(({ rel }) => rel === "next").href).toContain(url + SAMPLE_ITEMS);
  expect((await (await fetch(`${url}/xyz/plain.json`)).json()).tiles[0]).toContain(`${url}/xyz/plain/`);
  expect((await fetch(url + SAMPLE_TILE)).status).toBe(200);
});

test("--public-url sets the links, whether or not the proxy strips its path", async () => {
  const site = await installation.serve(["--public-url", "https://maps.example.org/town/"]);
  for (const path of ["/api", "/town/api"]) {
    expect((await site.json(path)).links[0].href).toMatch(/^https:\/\/maps\.example\.org\/town\/api/);
  }
});

test("any site may read, and none may write", async () => {
  const allowedOrigin = async (init) =>
    (await fetch(url + SAMPLE_ITEMS, init)).headers.get("access-control-allow-origin");
  const preflight = (method) => ({ method: "OPTIONS", headers: { "access-control-request-method": method } });
  expect([await allowedOrigin(), await allowedOrigin(preflight("GET"))]).toEqual(["*", "*"]);
  expect([await allowedOrigin({ method: "POST" }), await allowedOrigin(preflight("POST"))]).toEqual([
    null,
    null,
  ]);
});

test.each([
  ["/nothing", 404],
  ["/api/collections/%E0%A4%A/items", 400],
])("%s is a problem with the status %i", async (path, status) => {
  const response = await fetch(url + path);
  expect(response.headers.get("content-type")).toBe("application/problem+json");
  expect([response.status, (await response.json()).status]).toEqual([status, status]);
});

test("a URL past the limit is refused", async () => {
  const site = await installation.serve();
  expect((await site.fetch(`${SAMPLE_ITEMS}?q=${"a".repeat(132_000)}`)).status).toBe(431);
});
