import { beforeAll, describe, expect, it } from "vitest";
import { SeededRandom } from "../../../../scripts/demo/random.js";
import { createInstallation } from "../../../support/site.js";
import {
  answerOf,
  countInside,
  importFeatures,
  point,
  readTile,
  tileAt,
  tilePosition,
} from "../map-client.js";

const dice = new SeededRandom();
const TOWN = Array.from({ length: 3000 }, (_, index) =>
  point(dice.normal(0, 6), dice.normal(0, 6), { name: `Flat ${index}`, price: index % 200, kind: "flat" }),
);
const TOWER = [10, 20, 900].map((price) =>
  point(100, 40, { name: "Tower", price, kind: price > 10 ? "loft" : "flat" }),
);
const PAIR = [point(-100, 40, { name: "West" }), point(-99.99, 40, { name: "East" })];
const HUT = point(-60, -50, {
  name: "x".repeat(300),
  price: -5,
  kind: "hut",
  open: true,
  since: "2024-02-29",
  area: 1.5,
});
const EDGES = [point(180, 90), point(-180, -90)];
let site;
let database;

beforeAll(async () => {
  const installation = await createInstallation();
  database = await installation.open();
  await importFeatures(database, "homes", [HUT, ...TOWN, ...TOWER, ...PAIR, ...EDGES], {
    attribution: "<b>Made up</b>",
  });
  site = await installation.serve();
});

async function featureAt(z, lon, lat, query) {
  const features = await readTile(site, "homes", tileAt(z, lon, lat), query);
  const [x, y] = tilePosition(z, lon, lat).map((tiles) => (tiles % 1) * 4096);
  return features.find((feature) => Math.hypot(feature.x - x, feature.y - y) < 2);
}

describe("tiles of points", () => {
  it.each(["", "price=50..120", "q=flat+1&bbox=-5,-90,180,90"])(
    "add up to numberMatched for ?%s",
    async (query) => {
      const { numberMatched } = await site.json(`/api/collections/homes/items?limit=1&${query}`);
      expect(numberMatched).toBeGreaterThan(100);
      for (const z of [0, 1, 3]) {
        const tiles = Array.from({ length: 4 ** z }, (_, index) => `${z}/${index % 2 ** z}/${index >> z}`);
        const features = await Promise.all(tiles.map((tile) => readTile(site, "homes", tile, query)));
        expect(countInside(features.flat())).toBe(numberMatched);
      }
    },
  );

  it("give a single point its id, and its title or the fields asked for", async () => {
    const hut = await featureAt(0, -60, -50);
    expect(hut.properties).toEqual({ name: "x".repeat(200) });
    expect((await site.json(`/api/collections/homes/items/${hut.id}`)).properties.kind).toBe("hut");
    const { properties } = await featureAt(20, -60, -50, "properties=price,kind,open,since,area");
    expect(properties).toEqual({ price: -5, kind: "hut", open: true, since: "2024-02-29", area: 1.5 });
  });

  it("tell the zoom that opens a cluster", async () => {
    const { properties } = await featureAt(2, -99.995, 40);
    expect(properties).toMatchObject({ point_count: 2, point_count_abbreviated: "2" });
    expect(properties.expansion_zoom).toBeLessThan(14);
    expect((await featureAt(properties.expansion_zoom, -100, 40)).properties).toEqual({ name: "West" });
  });

  it.each([1, 20])("lead to all of the points that share one spot, at zoom %i", async (z) => {
    const { properties } = await featureAt(z, 100, 40);
    expect(properties.expansion_zoom).toBeUndefined();
    const { features } = await site.json(`/api/collections/homes/items?bbox=${properties.bbox}`);
    expect(features.map((feature) => feature.properties.price)).toEqual([10, 20, 900]);
  });

  it("give a cluster its commonest category, or the bin of its median", async () => {
    expect((await featureAt(3, 100, 40, "cluster-property=kind")).properties.kind).toBe("loft");
    expect((await featureAt(3, 100, 40, "cluster-property=price")).properties.price).toBe(20);
  });

  it("are compressed, and answered with 304 until the layer changes", async () => {
    const path = "/api/collections/homes/tiles/4/8/8.mvt";
    const { headers } = await site.fetch(path);
    expect(headers.get("content-type")).toBe("application/vnd.mapbox-vector-tile");
    expect(headers.get("content-encoding")).toBe("gzip");
    const revalidate = async () =>
      (await site.fetch(path, { headers: { "If-None-Match": headers.get("etag") } })).status;
    expect(await revalidate()).toBe(304);
    await database.knex("mapsift_data.homes").where({ name: "Flat 1" }).delete();
    expect(await revalidate()).toBe(200);
  });

  it("keep every point within the size limit, however long their texts", async () => {
    const names = Array.from({ length: 20 }, (_, index) => `text${index}`);
    const wordy = Array.from({ length: 100 }, (_, index) => {
      const texts = names.map((name) => [name, `${name} ${index} ${"漢".repeat(200)}`]);
      return point((index % 10) * 30 - 150, Math.floor(index / 10) * 14 - 70, Object.fromEntries(texts));
    });
    await importFeatures(database, "wordy", wordy);
    expect((await answerOf(site, `wordy/tiles/0/0/0.mvt?properties=${names}`)).bytes.length).toBeLessThan(
      500 * 1024,
    );
    expect(countInside(await readTile(site, "wordy", "0/0/0", `properties=${names}`))).toBe(100);
  });

  it("are described in TileJSON that keeps the filter", async () => {
    expect(await site.json("/api/collections/homes/tiles.json?kind=flat&properties=price")).toMatchObject({
      tiles: [`${site.url}/api/collections/homes/tiles/{z}/{x}/{y}.mvt?kind=flat&properties=price`],
      attribution: "&lt;b&gt;Made up&lt;/b&gt;",
      bounds: [-180, expect.closeTo(-85.051), 180, expect.closeTo(85.051)],
      vector_layers: [{ id: "homes", fields: { price: "Number", point_count: "Number" } }],
    });
  });

  it.each([
    ["homes/tiles/9/0/200.mvt", 204, ""],
    ["homes/tiles/21/0/0.mvt", 404, "Zooms run from 0 to 20"],
    ["homes/tiles/1/2/0.mvt", 404, "no such tile"],
    ["homes/tiles/1/-1/x.mvt", 404, "no such tile"],
    ["nothing/tiles/0/0/0.mvt", 404, "nothing"],
    ["homes/tiles/0/0/0.mvt?price=cheap", 400, "price"],
    ["homes/tiles/0/0/0.mvt?properties=colour", 400, "colour"],
    ["homes/tiles.json?cluster-property=colour", 400, "colour"],
  ])("answer %s with %i", async (path, status, words) => {
    const response = await site.fetch(`/api/collections/${path}`);
    expect([response.status, await response.text()]).toEqual([status, expect.stringContaining(words)]);
  });
});
