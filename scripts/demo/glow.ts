// The world's population as light, in an EPSG:4326 GeoTIFF: each city is a soft spot that grows with its people.
import { readFileSync } from "node:fs";
import { WGS84 } from "../../core/crs/index.js";
import type { LonLat } from "../../core/geo/extent.js";
import { writeGeoTiff } from "../../tiles/formats/geotiff-writer/write.js";
import type { PixelWindow } from "../../tiles/raster/source.js";

interface City {
  position: LonLat;
  population: number;
}

const WIDTH = 8192;
const DEGREES_PER_PIXEL = 360 / WIDTH;
const NORTH = 80;
const HEIGHT = Math.round(140 / DEGREES_PER_PIXEL);

/** Amber, which reads as built-up land on a light base and as lamps on a dark one. Red, green, blue and alpha. */
const RAMP = [
  [240, 150, 60, 0],
  [245, 158, 60, 32],
  [249, 166, 54, 125],
  [253, 190, 70, 205],
  [255, 222, 120, 240],
];
const SHADES = Uint8Array.from({ length: 256 * 4 }, (_, index) => {
  const position = ((index >> 2) / 256) * (RAMP.length - 1);
  const [from, to] = [Math.floor, Math.ceil].map((round) => RAMP[round(position)][index & 3]);
  return Math.round(from + (to - from) * (position % 1));
});

/** Wider by the secant of the latitude, so that it is round on the ground and in Web Mercator. */
function addSpot(light: Float32Array, [lon, lat]: LonLat, sigmaRows: number, peak: number): void {
  const column = (lon + 180) / DEGREES_PER_PIXEL - 0.5;
  const row = (NORTH - lat) / DEGREES_PER_PIXEL - 0.5;
  const sigmaColumns = sigmaRows / Math.cos((lat * Math.PI) / 180);
  const left = Math.ceil(column - 3.5 * sigmaColumns);
  const across = new Float32Array(Math.ceil(7 * sigmaColumns));
  for (let x = 0; x < across.length; x++)
    across[x] = Math.exp(-0.5 * ((left + x - column) / sigmaColumns) ** 2);
  const bottom = Math.min(HEIGHT - 1, row + 3.5 * sigmaRows);
  for (let y = Math.max(0, Math.ceil(row - 3.5 * sigmaRows)); y <= bottom; y++) {
    const strength = peak * Math.exp(-0.5 * ((y - row) / sigmaRows) ** 2);
    for (let x = 0; x < across.length; x++)
      light[y * WIDTH + ((left + x + WIDTH) % WIDTH)] += strength * across[x];
  }
}

function paint(light: Float32Array, { left, top, width, height }: PixelWindow): Uint8Array {
  const pixels = new Uint32Array(width * height);
  const shades = new Uint32Array(SHADES.buffer);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const amount = light[(top + y) * WIDTH + left + x];
      const shade = amount > 0 ? Math.min(255, Math.floor(62 * Math.log1p(amount))) : 0;
      if (shade > 0) pixels[y * width + x] = shades[shade];
    }
  }
  return new Uint8Array(pixels.buffer);
}

/** The last four columns of the demo's table are population, capital, lon and lat, and are never quoted. */
export function readCities(path: string): City[] {
  const [, ...lines] = readFileSync(path, "utf8").trimEnd().split("\n");
  return lines.map((line) => {
    const [population, , lon, lat] = line.split(",").slice(-4).map(Number);
    return { position: [lon, lat], population };
  });
}

export async function writeGlow(path: string, cities: City[]): Promise<void> {
  const light = new Float32Array(WIDTH * HEIGHT);
  for (const { population, position } of cities) {
    const size = Math.sqrt(Math.max(population, 500) / 10_000);
    addSpot(light, position, 0.7 + 0.06 * size, 1.3 * size);
    if (population >= 30_000) addSpot(light, position, 3 + 0.2 * size, 0.09 * size);
  }
  await writeGeoTiff(
    path,
    {
      width: WIDTH,
      height: HEIGHT,
      crs: WGS84,
      geoTransform: [-180, DEGREES_PER_PIXEL, 0, NORTH, 0, -DEGREES_PER_PIXEL],
      sampleType: "uint8",
      bands: [{ role: "red" }, { role: "green" }, { role: "blue" }, { role: "alpha" }],
    },
    async (window) => ({ samples: paint(light, window) }),
  );
}
