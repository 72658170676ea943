// Made-up layers and a raster, placed so that a test can tell from the pixels what the map has drawn.
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import sharp from "sharp";
import { feature } from "topojson-client";
import { expect } from "vitest";
import { WGS84 } from "../../core/crs/index.js";
import { SeededRandom } from "../../scripts/demo/random.js";
import { writeGeoTiff } from "../../tiles/formats/geotiff-writer/write.js";
import { mapPicture, PATIENTLY, pixelsOf } from "../support/browser.js";
import { mapsift } from "../support/command.js";
import { scratchDir } from "../support/scratch.js";

export const COLORS = { apartments: "#d6336c", shapes: "#0000ff", oddities: "#00a000", sicily: "#ff0000" };
/** Shows all of Buffalo's apartments, each as a point of its own. */
export const BUFFALO_VIEW = "#map=12/42.9/-78.83";

const CITIES = { Buffalo: [-78.83, 42.9], Rochester: [-77.6, 43.15], Syracuse: [-76.15, 43.05] };
const dice = new SeededRandom();

/** A grid of 9 by 9 in each city. */
export const APARTMENTS = Object.entries(CITIES).flatMap(([city, [lon, lat]]) =>
  Array.from({ length: 81 }, (_, index) => ({
    name: `${city} ${index % 3 === 0 ? "loft" : "room"} ${index}`,
    city,
    price: 40 + 10 * Math.floor(12 * dice.uniform()),
    wifi: dice.uniform() < 0.75,
    street: `Street ${String.fromCharCode(65 + Math.floor(20 * dice.uniform()))}`,
    listed: new Date(Date.UTC(2024, 0, 1 + Math.floor(700 * dice.uniform()))).toISOString().slice(0, 10),
    lon: Number((lon + ((index % 9) - 4) * 0.0085).toFixed(5)),
    lat: Number((lat + (Math.floor(index / 9) - 4) * 0.0062).toFixed(5)),
  })),
);

export const MARKUP_NAME = '<img src=x onerror="document.title=1">';

function point(coordinates, properties) {
  return { type: "Feature", geometry: { type: "Point", coordinates }, properties };
}

const RING = [16, 45, 16.2, 45, 16.2, 45.1, 16, 45.1, 16, 45];

const COLLECTIONS = {
  oddities: [
    point([16.1, 45.3], {
      name: MARKUP_NAME,
      layer: "roof",
      size: 1234567.5,
      seen: "2024-03-01",
      site: "https://example.org/page",
      script: "javascript:alert(1)",
      picture: "https://example.org/picture.jpg",
    }),
    ...["Ground floor", "First floor", "Attic"].map((name) => point([16.3, 45.3], { name, layer: "house" })),
  ],
  shapes: [
    {
      type: "Feature",
      geometry: { type: "Polygon", coordinates: [[0, 2, 4, 6, 8].map((at) => RING.slice(at, at + 2))] },
      properties: { name: "Meadow" },
    },
    {
      type: "Feature",
      geometry: {
        type: "LineString",
        coordinates: [
          [16, 45.2],
          [16.3, 45.2],
        ],
      },
      properties: { name: "Lane" },
    },
  ],
};

export const SETTINGS = {
  defaultLayer: "apartments",
  defaultOverlays: [],
  layers: {
    apartments: { color: COLORS.apartments, fields: { price: { prefix: "$" }, wifi: { label: "WiFi" } } },
    oddities: { color: COLORS.oddities },
    shapes: { color: COLORS.shapes },
  },
};

export async function importLayers(installation, ...names) {
  for (const name of names) {
    const path = join(scratchDir(), name === "apartments" ? "apartments.csv" : `${name}.geojson`);
    const csv = [Object.keys(APARTMENTS[0]), ...APARTMENTS.map(Object.values)].join("\n");
    writeFileSync(
      path,
      name === "apartments"
        ? csv
        : JSON.stringify({ type: "FeatureCollection", features: COLLECTIONS[name] }),
    );
    expect(await installation.run(["import", path])).toMatchObject({ status: 0 });
  }
}

/** Tiles a GeoTIFF in EPSG:4326 that is red where Natural Earth has Italy, and clear elsewhere. */
export async function tileSicily({ dataDir }) {
  const [west, north, width, height, perDegree] = [12, 38.6, 768, 448, 200];
  const world = createRequire(import.meta.url)("world-atlas/countries-10m.json");
  const italy = world.objects.countries.geometries.find(({ properties }) => properties.name === "Italy");
  const rings = feature(world, italy).geometry.coordinates.flat();
  const path = rings.map(
    (ring) => `M${ring.map(([x, y]) => [(x - west) * perDegree, (north - y) * perDegree]).join("L")}Z`,
  );
  const svg = `<svg width="${width}" height="${height}"><path fill="red" d="${path.join("")}"/></svg>`;
  const png = await sharp(Buffer.from(svg)).png().toBuffer();
  const file = join(scratchDir(), "sicily.tif");
  const bands = ["red", "green", "blue", "alpha"].map((role) => ({ role }));
  const geoTransform = [west, 1 / perDegree, 0, north, 0, -1 / perDegree];
  await writeGeoTiff(
    file,
    { width, height, crs: WGS84, geoTransform, sampleType: "uint8", bands },
    async (window) => ({
      samples: await sharp(png).extract(window).raw().toBuffer(),
    }),
  );
  expect(await mapsift(["tile", file, "--data", dataDir, "-z", "5-8"])).toMatchObject({ status: 0 });
}

/** Waits until the map has a dot for each of these apartments, where it belongs, and no other. */
export async function expectDrawn(page, apartments) {
  const pixels = await pixelsOf(
    page,
    apartments.map(({ lon, lat }) => [lon, lat]),
  );
  async function differences() {
    const dots = (await mapPicture(page)).patches(COLORS.apartments);
    const isAt = ([x, y]) => dots.some(({ centre }) => Math.hypot(centre[0] - x, centre[1] - y) < 2);
    return {
      dots: dots.length,
      missing: apartments.filter((_, index) => !isAt(pixels[index])).map(({ name }) => name),
    };
  }
  await expect.poll(differences, PATIENTLY).toEqual({ dots: apartments.length, missing: [] });
}

export function cardTitles(page) {
  return page.locator(".cards .card-title").allTextContents();
}
