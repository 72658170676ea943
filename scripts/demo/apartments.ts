// Made-up apartment listings in real neighbourhoods. The seed makes them the same on every machine.
import { Dice } from "./dice.js";
import { landTest } from "./land.js";
import { DEMO_CITIES, type Neighbourhood } from "./neighbourhoods.js";

const METRES_PER_DEGREE = 111_320;
const MOODS = [
  "Sunny",
  "Quiet",
  "Cosy",
  "Bright",
  "Airy",
  "Modern",
  "Restored",
  "Corner",
  "Garden",
  "Top-floor",
];
const KINDS = [
  { name: "room", priceFactor: 0.6, leastGuests: 1 },
  { name: "studio", priceFactor: 0.85, leastGuests: 1 },
  { name: "apartment", priceFactor: 1.05, leastGuests: 2 },
  { name: "apartment", priceFactor: 1.15, leastGuests: 3 },
  { name: "loft", priceFactor: 1.35, leastGuests: 2 },
  { name: "duplex", priceFactor: 1.7, leastGuests: 4 },
];

export function* apartmentRows(): Generator<Record<string, string | number | boolean>> {
  const dice = new Dice();
  const isLand = landTest(40, 44);

  function spotIn([, lon, lat, radiusMetres]: Neighbourhood): [number, number] {
    const degrees = (radiusMetres * dice.uniform() ** 0.7) / METRES_PER_DEGREE;
    const angle = 2 * Math.PI * dice.uniform();
    return [
      lon + (degrees * Math.cos(angle)) / Math.cos((lat * Math.PI) / 180),
      lat + degrees * Math.sin(angle),
    ];
  }

  // The cities take turns, so that the first page of results shows them all.
  const turns = DEMO_CITIES.flatMap((city) =>
    Array.from({ length: city.listings }, () => ({ city, order: dice.uniform() })),
  ).sort((one, other) => one.order - other.order);

  for (let made = 0; made < turns.length; ) {
    const { city } = turns[made];
    const neighbourhood = dice.pick(city.neighbourhoods);
    const [lon, lat] = spotIn(neighbourhood);
    // The circles are all land, but a coarse coastline would show some of their spots in the water.
    if (!isLand(lon, lat)) continue;
    const [place, , , , typicalPrice] = neighbourhood;
    const kind = dice.pick(KINDS);
    made++;
    yield {
      name: `${dice.pick(MOODS)} ${kind.name} in ${place}`,
      city: city.name,
      price: Math.round(typicalPrice * kind.priceFactor * Math.exp((dice.uniform() - dice.uniform()) / 2)),
      wifi: dice.uniform() < 0.75,
      breakfast: dice.uniform() < 0.3,
      guests: kind.leastGuests + Math.floor(3 * dice.uniform()),
      rating: dice.uniform() < 0.08 ? "" : (3 + 2 * Math.sqrt(dice.uniform())).toFixed(1),
      listed: new Date(Date.UTC(2023, 0, 1 + Math.floor(1200 * dice.uniform()))).toISOString().slice(0, 10),
      lon: lon.toFixed(5),
      lat: lat.toFixed(5),
    };
  }
}
