// Made-up apartment listings, bunched around forty towns of which a few hold most.
import { createWriteStream, existsSync, renameSync } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { SeededRandom } from "../demo/random.js";

interface Town {
  name: string;
  lon: number;
  lat: number;
}

const TOWN_COUNT = 40;
const LARGEST_TOWNS: Town[] = [
  { name: "New York City", lon: -73.97, lat: 40.73 },
  { name: "Buffalo", lon: -78.85, lat: 42.89 },
  { name: "Rochester", lon: -77.61, lat: 43.16 },
  { name: "Yonkers", lon: -73.87, lat: 40.94 },
  { name: "Syracuse", lon: -76.15, lat: 43.05 },
];
const LISTING_DAYS = 2000;
const ROWS_PER_CHUNK = 5000;

function listing(number: number, town: Town, day: string, random: SeededRandom): string {
  const price = Math.round(Math.exp(random.normal(4.8, 0.5)));
  const isRated = random.uniform() < 0.9;
  const rating = isRated ? (1 + 4 * Math.sqrt(random.uniform())).toFixed(1) : "";
  const amenities = `${random.uniform() < 0.7},${random.uniform() < 0.3}`;
  const place = `${random.normal(town.lon, 0.08).toFixed(6)},${random.normal(town.lat, 0.06).toFixed(6)}`;
  return `Apartment ${number},${town.name},${price},${rating},${amenities},${day},${place}\n`;
}

function* csvChunks(count: number): Generator<string> {
  const random = new SeededRandom();
  const towns = Array.from({ length: TOWN_COUNT }, (_, index): Town => {
    const place = { lon: -79 + 6 * random.uniform(), lat: 41.5 + 3 * random.uniform() };
    return LARGEST_TOWNS[index] ?? { name: `Town ${index + 1}`, ...place };
  });
  const days = Array.from({ length: LISTING_DAYS }, (_, index) =>
    new Date(Date.UTC(2020, 0, index + 1)).toISOString().slice(0, 10),
  );
  let chunk = "name,city,price,rating,wifi,breakfast,listed,lon,lat\n";
  for (let number = 1; number <= count; number++) {
    chunk += listing(number, random.pick(towns, 3), random.pick(days), random);
    if (number % ROWS_PER_CHUNK !== 0) continue;
    yield chunk;
    chunk = "";
  }
  yield chunk;
}

/** The path of a CSV of `count` listings in `workDir`, made on first use and the same every time. */
export async function pointsWorkload(workDir: string, count = 1_000_000): Promise<string> {
  const path = join(workDir, `points-${count}.csv`);
  if (existsSync(path)) return path;
  const partial = `${path}.${process.pid}.partial`;
  await pipeline(csvChunks(count), createWriteStream(partial));
  renameSync(partial, path);
  return path;
}
