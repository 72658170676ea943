import { beforeAll, describe, expect, it } from "vitest";
import { createInstallation, ENGINES } from "../../../support/site.js";
import { errorsOf, FLATS, ITEMS, importText, point, send, WITH_TOKEN } from "./staff.js";

const RULES = {
  name: { required: true, minLength: 2, maxLength: 20 },
  city: { choices: ["Buffalo", "Syracuse"] },
  price: { min: 10, max: 1000 },
  listed: { min: "2024-01-10" },
  owner: { hidden: true },
};
const NOTES = JSON.stringify({
  type: "FeatureCollection",
  features: [point({ big: 1, seen: "2024-01-01T10:00:00Z", extra: { a: 1, b: { c: 2 } }, "ok?": "x" })],
});

describe.each(ENGINES)("writing features on the %s engine", (engine) => {
  let site;
  let database;
  const create = async (properties) =>
    `${ITEMS}/${(await send(site, "POST", ITEMS, point(properties))).body.id}`;
  const stored = (fid) => database.knex("mapsift_data.flats").where({ fid }).first();

  beforeAll(async () => {
    const installation = await createInstallation(engine);
    database = await installation.open();
    installation.writeSettings({ layers: { flats: { slugs: true, fields: RULES } } });
    await importText(installation, "flats.csv", FLATS);
    await importText(installation, "notes.geojson", NOTES);
    site = await installation.serve([], WITH_TOKEN);
  });

  it("creates a feature, which reads, filters and facets show at once", async () => {
    const before = (await site.json(ITEMS)).numberMatched;
    const created = await send(
      site,
      "POST",
      ITEMS,
      point({ name: "'; drop <b>", price: 777 }, [-78.123456789, 42.5]),
    );
    expect(created.status).toBe(201);
    expect(created.headers.get("Location")).toBe(`${site.url}${ITEMS}/${created.body.id}`);
    const read = await send(site, "GET", `${ITEMS}/${created.body.id}`);
    expect(read.etag).toBe(created.etag);
    expect(read.body.properties).toMatchObject({
      name: "'; drop <b>",
      city: null,
      lon: -78.123456789,
      lat: 42.5,
    });
    expect(await site.json("/api/collections/flats/facets?price=777")).toMatchObject({
      total: before + 1,
      matched: 1,
    });
  });

  it("gives an error for each field at fault, and saves nothing", async () => {
    const before = (await site.json(ITEMS)).numberMatched;
    const wrong = {
      city: "Paris",
      price: 5,
      area: "big",
      wifi: 1,
      listed: "2023-02-30",
      owner: "me",
      color: "red",
    };
    const answer = await send(site, "POST", ITEMS, point(wrong, [42, -178]));
    expect(answer.status).toBe(400);
    expect(errorsOf(answer)).toEqual({
      geometry: expect.stringContaining("off the Earth"),
      name: "A value is required.",
      city: "Must be one of: Buffalo, Syracuse.",
      price: "Must be 10 or more.",
      area: "Must be a number.",
      wifi: "Must be true or false.",
      listed: "Must be a date such as 2024-06-30.",
      owner: "The layer has no such field.",
      color: "The layer has no such field.",
    });
    expect((await site.json(ITEMS)).numberMatched).toBe(before);
  });

  it.each([
    [{ properties: { name: " " } }, "A value is required"],
    [{ properties: { name: "😀" } }, "at least 2 characters"],
    [{ properties: { name: "x".repeat(21) } }, "at most 20 characters"],
    [{ properties: { name: "a\0b" } }, "cannot be stored"],
    [{ properties: { price: 10.5 } }, "whole number"],
    [{ properties: { price: 1001 } }, "1000 or less"],
    [{ properties: { listed: "2024-01-09" } }, "2024-01-10 or later"],
    [{ properties: { lat: 1 } }, "Follows the geometry"],
    [{ id: 2, properties: {} }, "ids never change"],
    [{ price: 20 }, 'inside "properties"'],
    [
      {
        geometry: {
          type: "Polygon",
          coordinates: [
            [
              [0, 0],
              [1, 0],
              [1, 1],
              [0, 1],
            ],
          ],
        },
      },
      "not closed",
    ],
    [
      {
        geometry: {
          type: "LineString",
          coordinates: [
            [0, 0],
            [1, 0],
          ],
        },
      },
      "takes a Point",
    ],
    ["{", "not valid JSON"],
  ])("refuses the patch %j", async (patch, words) => {
    const { status, body } = await send(site, "PATCH", `${ITEMS}/1`, patch);
    expect([status, body.detail]).toEqual([400, expect.stringContaining(words)]);
  });

  it("takes back what it gave, even values older than a rule, and keeps hidden columns through a PUT", async () => {
    const feature = await site.json(`${ITEMS}/1`);
    delete feature.properties.area;
    feature.geometry.coordinates = [-78.7, 42.7];
    const { status, text } = await send(site, "PUT", `${ITEMS}/1`, feature);
    expect([status, text.includes("Owner")]).toEqual([200, false]);
    expect(await stored(1)).toMatchObject({ owner: "Owner A", area: null, listed: "2024-01-05", lon: -78.7 });
  });

  it("keeps long numbers and microseconds exact, and merges into JSON values", async () => {
    const url = "/api/collections/notes/items/1";
    const patch =
      '{"properties":{"big":9007199254740993,"seen":"2024-06-30T14:05:00.123456+02:00","ok?":null}}';
    const { text } = await send(site, "PATCH", url, patch);
    expect(text).toContain('"big":9007199254740993,"seen":"2024-06-30T12:05:00.123456Z"');
    expect((await send(site, "PATCH", url, patch.replace("993", "992"))).text).toContain("9007199254740992");
    const change = { properties: { extra: { a: null, b: { d: 3 } } } };
    expect((await send(site, "PATCH", url, change)).body.properties.extra).toEqual({ b: { c: 2, d: 3 } });
    const whole = await send(site, "PATCH", url, change, { "Content-Type": "application/json" });
    expect(whole.body.properties.extra).toEqual(change.properties.extra);
    const refused = await send(site, "PATCH", url, { properties: { "ok?": "y", extra: ["\0"] } });
    expect([refused.status, Object.keys(errorsOf(refused))]).toEqual([400, ["extra"]]);
  });

  it("reads a geometry in the CRS that Content-Crs names", async () => {
    const crs = { "Content-Crs": "<http://www.opengis.net/def/crs/EPSG/0/4326>" };
    const { body } = await send(site, "POST", ITEMS, point({ name: "Turned" }, [43, -120]), crs);
    expect(body.geometry.coordinates).toEqual([-120, 43]);
  });

  it("lets exactly one of many editors with the same ETag through", async () => {
    const url = await create({ name: "Contested" });
    const ifMatch = { "If-Match": (await send(site, "GET", url)).etag };
    const prices = [11, 12, 13, 14, 15, 16];
    const answers = await Promise.all(
      prices.map((price) => send(site, "PATCH", url, { properties: { price } }, ifMatch)),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 412, 412, 412, 412, 412]);
    expect((await site.json(url)).properties.price).toBe(
      prices[answers.findIndex(({ status }) => status === 200)],
    );
    expect((await send(site, "DELETE", url, undefined, ifMatch)).status).toBe(412);
    expect((await send(site, "PUT", url, point({ name: "Late" }), ifMatch)).status).toBe(412);
  });

  it("never uses an id again", async () => {
    const url = await create({ name: "Short-lived" });
    expect((await send(site, "DELETE", url)).status).toBe(204);
    expect((await send(site, "PUT", url, point({ name: "Again" }))).status).toBe(404);
    expect(await create({ name: "Next" })).not.toBe(url);
  });

  it("gives imported rows unique slugs that outlive their titles", async () => {
    const { features } = await site.json(`${ITEMS}?limit=3`);
    expect(features.map(({ slug }) => slug)).toEqual(["sunny-loft-1", "cakovecka-kuca-2", "sunny-loft-3"]);
    for (const name of ["Shady Loft", "Dark Loft"])
      await send(site, "PATCH", `${ITEMS}/3`, { properties: { name } });
    expect(await site.json(`${ITEMS}/sunny-loft-3`)).toMatchObject({ id: 3, slug: "sunny-loft-3" });
    for (const [name, words] of [
      ["Ann’s Дом — 2 😀", "anns-дом-2-"],
      ["?!", ""],
    ]) {
      const { id, slug } = await site.json(await create({ name }));
      expect(slug).toBe(`${words}${id}`);
      expect((await site.json(`${ITEMS}/${encodeURIComponent(slug)}`)).id).toBe(id);
    }
  });

  it("undoes a delete with the same id, slug and hidden values, once", async () => {
    await send(site, "PATCH", `${ITEMS}/2`, { properties: { name: "Renamed" } });
    const [row, { etag }] = [await stored(2), await send(site, "GET", `${ITEMS}/2`)];
    await send(site, "DELETE", `${ITEMS}/2`);
    expect((await site.fetch(`${ITEMS}/2`)).status).toBe(404);
    const restored = await send(site, "POST", `${ITEMS}/2/restore`);
    expect(restored).toMatchObject({ status: 201, etag, body: { slug: "cakovecka-kuca-2" } });
    expect(await stored(2)).toEqual(row);
    expect((await send(site, "POST", `${ITEMS}/2/restore`)).status).toBe(404);
  });

  it("refuses a body past its limits", async () => {
    const line = `{"geometry":{"type":"LineString","coordinates":[${"[0,0],".repeat(500_000)}[0,0]]}}`;
    const refusals = [
      [" ".repeat(16 * 2 ** 20 + 1), 413, "16 MiB"],
      ["[".repeat(1_000_000), 400, "100 deep"],
      [line, 400, "500,000 vertices"],
      [Buffer.from([0x22, 0xe9, 0x22]), 400, "UTF-8"],
    ];
    for (const [body, status, words] of refusals) {
      const answer = await send(site, "PATCH", `${ITEMS}/1`, body);
      expect([answer.status, answer.body.detail]).toEqual([status, expect.stringContaining(words)]);
    }
    expect((await send(site, "POST", ITEMS, "a=1", { "Content-Type": "text/plain" })).status).toBe(415);
  });
});
