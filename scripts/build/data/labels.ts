// Names of countries and places, each with the zoom from which it has room. Zooms count 512-pixel tiles.
import type { Feature, Position } from "geojson";
import { pointsBounds } from "../../../core/geo/extent.js";
import { wrapLongitude } from "../../../core/geo/longitude.js";
import { mercatorX, mercatorY } from "../../../core/geo/mercator.js";
import { containsPoint } from "../../../core/geo/rings.js";
import { loadCities } from "./cities.js";
import { featuresOf, loadData, type Path, polygonsOf } from "./shapes.js";

interface Label {
  name: string;
  kind: "country" | "city" | "town" | "village";
  position: Position;
  earliestZoom: number;
}

const LAST_COUNTRY_ZOOM = 6;
const CELL_PIXELS = 16;
/** The least population that may be named at each zoom. */
const POPULATION_BY_ZOOM = [Infinity, Infinity, 5e6, 1e6, 25e4, 8e4, 3e4, 12e3, 5e3, 2e3, 0];

/** Gives the distance to the nearest vertex, or 0 outside the ring. */
function clearance(ring: Path, x: number, y: number): number {
  if (!containsPoint(ring, [x, y])) return 0;
  // Names are wide, so room to the sides counts for less.
  return ring.reduce((nearest, to) => Math.min(nearest, ((to[0] - x) / 2) ** 2 + (to[1] - y) ** 2), Infinity);
}

/** Gives a spot well inside, which the centroid of a bent country is not. */
function labelPoint(ring: Path): number[] {
  const [west, south, east, north] = pointsBounds(ring);
  let best = { room: -1, spot: ring[0] };
  for (let row = 1; row < 20; row++) {
    for (let column = 1; column < 20; column++) {
      const spot = [west + ((east - west) * column) / 20, south + ((north - south) * row) / 20];
      const room = clearance(ring, spot[0], spot[1]);
      if (room > best.room) best = { room, spot };
    }
  }
  return [wrapLongitude(best.spot[0]), best.spot[1]];
}

/** Gives the side in degrees of a square as large as the ring's bounds. */
function sizeOf(ring: Path): number {
  const [west, south, east, north] = pointsBounds(ring);
  return Math.sqrt((east - west) * (north - south));
}

/** Largest first. */
function countryLabels(): Label[] {
  return featuresOf(loadData("world-atlas/countries-50m.json"), "countries")
    .map((country) => {
      const outlines = polygonsOf(country).map(([outline]) => outline);
      const mainland = outlines.reduce((largest, ring) => (sizeOf(ring) > sizeOf(largest) ? ring : largest));
      return { name: country.properties?.name, mainland, size: sizeOf(mainland) };
    })
    .filter(({ name }) => name !== "Antarctica")
    .sort((a, b) => b.size - a.size)
    .map(({ name, mainland, size }) => ({
      name,
      kind: "country",
      position: labelPoint(mainland),
      earliestZoom: Math.min(5, Math.log2(40 / size)),
    }));
}

/** Largest first. */
function placeLabels(): Label[] {
  return loadCities().map(({ name, population, featureCode, loc }) => {
    const isDistrict = featureCode === "PPLX";
    const weight = featureCode === "PPLC" ? population * 3 : population;
    const earliestZoom = POPULATION_BY_ZOOM.findIndex((threshold) => weight >= threshold);
    const townKind = population >= 25_000 && !isDistrict ? "town" : "village";
    return {
      name,
      kind: weight >= 200_000 && !isDistrict ? "city" : townKind,
      position: loc.coordinates,
      earliestZoom: isDistrict ? Math.max(10, earliestZoom) : earliestZoom,
    };
  });
}

/** The cells of a screen grid that the name covers, with a margin of so many cells. */
function cellsOf({ name, position: [longitude, latitude] }: Label, zoom: number, margin: number): number[] {
  const across = (512 * 2 ** zoom) / CELL_PIXELS;
  const column = Math.floor(mercatorX(longitude) * across);
  const row = Math.floor(mercatorY(latitude) * across);
  const reach = Math.round((Math.min(name.length, 16) * 3.7) / CELL_PIXELS) + margin;
  const cells = [];
  for (let down = -margin; down <= margin; down++) {
    for (let right = -reach; right <= reach; right++) cells.push((row + down) * across + column + right);
  }
  return cells;
}

export function labelFeatures(): Feature[] {
  const labels = [...countryLabels(), ...placeLabels()];
  const firstZooms: Map<Label, number> = new Map();
  for (let zoom = 0; zoom < POPULATION_BY_ZOOM.length; zoom++) {
    const taken = new Set();
    for (const label of firstZooms.keys()) {
      if (label.kind === "country" && zoom > LAST_COUNTRY_ZOOM) continue;
      for (const cell of cellsOf(label, zoom, 1)) taken.add(cell);
    }
    for (const label of labels) {
      if (label.earliestZoom > zoom || firstZooms.has(label)) continue;
      if (cellsOf(label, zoom, 0).some((cell) => taken.has(cell))) continue;
      for (const cell of cellsOf(label, zoom, 1)) taken.add(cell);
      firstZooms.set(label, zoom);
    }
  }
  // What is still without room comes next, and is left to the renderer's own check for collisions.
  return labels.map((label) => ({
    type: "Feature",
    geometry: { type: "Point", coordinates: label.position },
    properties: {
      name: label.name,
      kind: label.kind,
      from: firstZooms.get(label) ?? POPULATION_BY_ZOOM.length,
    },
  }));
}
