// @module-tag slow
import { once } from "node:events";
import { VectorTile } from "@mapbox/vector-tile";
import express from "express";
import { PbfReader } from "pbf";
import { beforeAll, describe, expect, test } from "vitest";
import { settingsSchema } from "../../core/settings/schema.js";
import { createApp } from "../../server/index.js";
import {
  expectAccessible,
  expectCount,
  mapPicture,
  openPage,
  PATIENTLY,
  pixelOf,
} from "../support/browser.js";
import { lacks } from "../support/needs.js";
import { freePort } from "../support/processes.js";
import { scratchDir } from "../support/scratch.js";
import { createInstallation } from "../support/site.js";
import {
  APARTMENTS,
  BUFFALO_VIEW,
  COLORS,
  expectDrawn,
  importLayers,
  SETTINGS,
  tileSicily,
} from "./fixture.js";

async function serveUnder(prefix, options, use) {
  const app = createApp(options);
  const server = express().use(prefix, app).listen(0, "127.0.0.1");
  await once(server, "listening");
  try {
    await use(`http://127.0.0.1:${server.address().port}${prefix}`);
  } finally {
    app.drain();
    await app.close();
    server.close();
  }
}

describe("the page's routes", () => {
  let installation;
  let site;
  beforeAll(async () => {
    installation = await createInstallation();
    site = await installation.serve();
  });

  test("files are compressed as the caller allows, and cached for ever", async () => {
    const [, script] = /src="(assets\/[^"]+)"/.exec(await (await site.fetch("/")).text());
    const bodies = new Set();
    for (const encoding of ["br", "gzip", "identity"]) {
      const response = await site.fetch(`/${script}`, { headers: { "Accept-Encoding": encoding } });
      expect(response.headers.get("content-encoding") ?? "identity").toBe(encoding);
      expect(response.headers.get("cache-control")).toContain("immutable");
      bodies.add(await response.text());
    }
    expect(bodies.size).toBe(1);
    expect((await site.fetch("/assets/..%2Fbundle.json")).status).toBe(404);
  });

  test("the base map has Buffalo on a lake, and nothing but sea in the Pacific", async () => {
    const { url } = (await site.json("/api/site")).basemap;
    const fetchTile = (address) => site.fetch(`/${url.replace("{z}/{x}/{y}", address)}`);
    const { layers } = new VectorTile(new PbfReader(await (await fetchTile("7/35/47")).arrayBuffer()));
    const names = Array.from(
      { length: layers.labels.length },
      (_, index) => layers.labels.feature(index).properties.name,
    );
    expect(names).toContain("Buffalo");
    expect(Object.keys(layers)).toEqual(expect.arrayContaining(["land", "lakes", "borders"]));
    for (const sea of ["5/30/11", "5/2/11"]) expect((await fetchTile(sea)).status).toBe(204);
  });

  test("the policy allows just the services in the settings, and frames only around the embed view", async () => {
    const policy = async (path) => (await site.fetch(path)).headers.get("content-security-policy");
    installation.writeSettings({
      title: "<b>Ours</b>",
      embedOrigins: ["https://news.example"],
      overlays: [{ id: "a", type: "xyz", url: "https://{a-b}.tiles.example:8443/{z}/{x}/{y}.png" }],
    });
    await expect
      .poll(() => policy("/"), PATIENTLY)
      .toContain("https://a.tiles.example:8443 https://b.tiles.example:8443;");
    expect(await policy("/")).toMatch(/^default-src 'none'; script-src 'self';.*frame-ancestors 'self'$/);
    expect(await policy("/")).not.toContain("unsafe");
    expect(await policy("/?embed")).toMatch(/frame-ancestors 'self' https:\/\/news.example$/);
    expect(await (await site.fetch("/")).text()).toContain("<title>&lt;b&gt;Ours&lt;/b&gt;</title>");
  });

  test.each([
    "https://a.example; script-src */{z}/{x}/{y}",
    "https://me:secret@a.example/{z}/{x}/{y}",
    "https://{s}.a.example/{z}/{x}/{y}",
    "javascript:{z}{x}{y}",
    "https://a.example/tiles",
  ])("the settings refuse the tile URL %s", (url) => {
    const { error } = settingsSchema.safeParse({ baseLayers: [{ id: "a", type: "xyz", url }] });
    expect(error.issues[0].path).toEqual(["baseLayers", 0, "url"]);
  });

  test("an unknown projection is a 400 that names it", async () => {
    const response = await site.fetch("/api/site/crs?crs=EPSG:99999");
    expect([response.status, (await response.json()).detail]).toEqual([
      400,
      expect.stringContaining("99999"),
    ]);
  });
});

describe.skipIf(lacks("chromium"))("the page", () => {
  test("under a path prefix, explains an empty installation and then shows its first layer", async () => {
    const installation = await createInstallation();
    installation.writeSettings(SETTINGS);
    await serveUnder("/maps/town", installation, async (url) => {
      const page = await openPage(`${url}${BUFFALO_VIEW}`);
      await page.getByRole("heading", { name: "Add your first layer" }).waitFor();
      await expectAccessible(page);
      await importLayers(installation, "apartments");
      await expectCount(page, "243 in all");
      await expectDrawn(page, APARTMENTS.slice(0, 81));
      await page.close();
    });
  });

  test("shows imagery while the database is down", async () => {
    const options = { dataDir: scratchDir(), databaseUrl: `postgres://127.0.0.1:${await freePort()}/none` };
    await tileSicily(options);
    await serveUnder("/map", options, async (url) => {
      const page = await openPage(`${url}/?renderer=ol#map=6/37.5/14`);
      await page.getByRole("heading", { name: "The places are unavailable for now" }).waitFor();
      await expect
        .poll(
          async () => (await mapPicture(page)).has(await pixelOf(page, [14.2, 37.3]), COLORS.sicily),
          PATIENTLY,
        )
        .toBe(true);
      await page.close();
    });
  });
});
