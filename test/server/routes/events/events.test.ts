import { once } from "node:events";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import express from "express";
import { beforeAll, describe, expect, it } from "vitest";
import { eventRoutes } from "../../../../server/routes/events/routes.js";
import { createInstallation, waitFor } from "../../../support/site.js";
import { FLATS, ITEMS, importText, picture, point, send, WITH_TOKEN } from "../edits/staff.js";

async function listen(site) {
  const response = await site.fetch("/api/events");
  const events = { layers: [], site: [] };
  async function read() {
    let text = "";
    for await (const chunk of response.body.pipeThrough(new TextDecoderStream())) {
      const messages = (text + chunk).split("\n\n");
      text = messages.pop();
      for (const message of messages) {
        const [, name, data] = /^event: (\w+)\ndata: (.*)$/.exec(message) ?? [];
        if (name) events[name].push(JSON.parse(data));
      }
    }
  }
  const ended = read();
  await waitFor(() => events.layers.length > 0 && events.site.length > 0);

  return { events, ended, headers: response.headers };
}

describe("/api/events", () => {
  let installation;
  let writer;
  let reader;

  beforeAll(async () => {
    installation = await createInstallation();
    await importText(installation, "flats.csv", FLATS);
    [writer, reader] = await Promise.all([installation.serve([], WITH_TOKEN), installation.serve()]);
  });

  it("tells of an edit through another process, and of an import", async () => {
    const stream = await listen(reader);
    const { layers } = stream.events;
    expect(stream.headers.get("X-Accel-Buffering")).toBe("no");
    await send(writer, "POST", ITEMS, point({ name: "New" }));
    await waitFor(() => layers.length === 2);
    expect(layers[1]).not.toEqual(layers[0]);
    expect(layers[1]).toEqual({ flats: (await writer.json("/api/site")).layers[0].version });
    await importText(installation, "more.csv", FLATS);
    await waitFor(() => layers.at(-1).more);
    expect(stream.events.site).toHaveLength(1);
  });

  it("tells of changed settings and of a new tile set", async () => {
    const stream = await listen(reader);
    installation.writeSettings({ title: "Renamed" });
    await waitFor(() => stream.events.site.length === 2);
    const folder = join(installation.dataDir, "tiles/scan/0/0");
    mkdirSync(folder, { recursive: true });
    await picture("#999", 256, 256).toFile(join(folder, "0.png"));
    await waitFor(() => stream.events.site.length === 3);
    expect((await reader.json("/api/site")).overlays).toHaveLength(1);
  });

  it("ends its streams on shutdown", async () => {
    const site = await installation.serve();
    const stream = await listen(site);
    expect((await site.stop()).status).toBe(0);
    await stream.ended;
  });
});

it("turns away listeners past its limit, until one leaves", async () => {
  const drains = [];
  const context = {
    onDrain: (action) => drains.push(action),
    databaseIsOpen: () => false,
    settings: () => ({}),
  };
  const server = express()
    .use(eventRoutes(context, { list: async () => [] }, 1))
    .listen(0, "127.0.0.1");
  await once(server, "listening");
  const url = `http://127.0.0.1:${server.address().port}/api/events`;
  const first = await fetch(url);
  expect([first.status, (await fetch(url)).status]).toEqual([200, 503]);
  await first.body.cancel();
  await waitFor(async () => (await fetch(url)).ok);
  drains[0]();
  server.close();
});
