// One filter change: the facets and the 12 tiles of a 1280 × 800 view, for values never asked before.
import type { Agent } from "node:http";
import { VectorTile } from "@mapbox/vector-tile";
import { PbfReader } from "pbf";
import { mercatorX, mercatorY } from "../../../core/geo/mercator.js";
import type { TileAddress } from "../../../core/geo/tile-address.js";
import { SeededRandom } from "../../demo/random.js";
import type { Answer, Site } from "../site.js";

export const LAYER = "points";

export interface View {
  name: string;
  tiles: TileAddress[];
}

export interface Choice {
  minPrice: number;
  maxPrice: number;
  minRating: number;
}

function viewAround(name: string, z: number, lon: number, lat: number): View {
  const left = Math.round(mercatorX(lon) * 2 ** z) - 2;
  const top = Math.floor(mercatorY(lat) * 2 ** z) - 1;
  const tiles = [0, 1, 2].flatMap((row) =>
    [0, 1, 2, 3].map((column) => ({ z, x: left + column, y: top + row })),
  );
  return { name, tiles };
}

export const VIEWS: View[] = [
  viewAround("state", 7, -76.1, 42.6),
  viewAround("densest city", 11, -73.97, 40.73),
];

const random = new SeededRandom();
const askedPrices = new Set<string>();

/** Two sliders move at once. With `wifi=true`, about half of the rows match. */
export function newChoice(): Choice {
  const minPrice = 20 + Math.floor(random.uniform() * 70);
  const maxPrice = 150 + Math.floor(random.uniform() * 350);
  if (askedPrices.has(`${minPrice}..${maxPrice}`)) return newChoice();
  askedPrices.add(`${minPrice}..${maxPrice}`);
  return { minPrice, maxPrice, minRating: 1 + 1.5 * random.uniform() };
}

export function toQuery({ minPrice, maxPrice, minRating }: Choice): string {
  return `price=${minPrice}..${maxPrice}&rating=${minRating}..&wifi=true`;
}

export function newWords(): string {
  return `q=apartment+${100 + Math.floor(random.uniform() * 900)}`;
}

/** Twenty corners around the middle of the densest city. */
export function newArea(): string {
  const corners = Array.from({ length: 20 }, (_, index) => {
    const [angle, reach] = [(index * Math.PI) / 10, 0.06 + 0.06 * random.uniform()];
    return `${(-73.97 + reach * Math.cos(angle)).toFixed(5)} ${(40.73 + reach * Math.sin(angle)).toFixed(5)}`;
  });
  return `filter=${encodeURIComponent(`S_INTERSECTS(geom,POLYGON((${[...corners, corners[0]]})))`)}`;
}

/** The facets first, then the tiles. */
export async function changeFilter(site: Site, agent: Agent, view: View, query: string): Promise<Answer[]> {
  const paths = ["facets", ...view.tiles.map(({ z, x, y }) => `tiles/${z}/${x}/${y}.mvt`)];
  const answers = await Promise.all(paths.map((path) => site.ask(`${LAYER}/${path}?${query}`, agent)));
  if (answers.some(({ source }) => source !== "snapshot")) throw new Error("The snapshot did not answer.");
  return answers;
}

/** The points that a tile stands for, its buffer aside. */
export function countInTile(bytes: Uint8Array): number {
  let count = 0;
  for (const layer of Object.values(new VectorTile(new PbfReader(bytes)).layers)) {
    for (let index = 0; index < layer.length; index++) {
      const feature = layer.feature(index);
      const [[{ x, y }]] = feature.loadGeometry();
      if (Math.min(x, y) >= 0 && Math.max(x, y) < layer.extent)
        count += Number(feature.properties.point_count ?? 1);
    }
  }
  return count;
}
