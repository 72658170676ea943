import type { Position } from "geojson";
import { featuresOf, loadData, polygonsOf } from "./shapes.js";

/** Gives a test of whether a spot between two latitudes is land, by Natural Earth's coasts. */
export function landTest(south: number, north: number): (lon: number, lat: number) => boolean {
  const land = featuresOf(loadData("world-atlas/land-10m.json"), "land");
  const edges: [Position, Position][] = [];
  for (const ring of land.flatMap(polygonsOf).flat()) {
    for (let index = 1; index < ring.length; index++) {
      const [from, to] = [ring[index - 1], ring[index]];
      if (Math.max(from[1], to[1]) >= south && Math.min(from[1], to[1]) <= north) edges.push([from, to]);
    }
  }
  // A spot is on land where a line due west from it crosses the coast an odd number of times.
  return (lon, lat) => {
    let isLand = false;
    for (const [from, to] of edges) {
      if (from[1] > lat === to[1] > lat) continue;
      const crossingLon = from[0] + ((lat - from[1]) / (to[1] - from[1])) * (to[0] - from[0]);
      if (crossingLon < lon) isLand = !isLand;
    }
    return isLand;
  };
}
