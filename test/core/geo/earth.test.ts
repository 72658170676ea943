import fc from "fast-check";
import { expect, it } from "vitest";
import { boundingBoxes, boundingCircle } from "../../../core/geo/earth.js";
import { containsBounds } from "../../../core/geo/extent.js";
import { splitAtAntimeridian } from "../../../core/geo/longitude.js";

const RADIANS = Math.PI / 180;
/** The least and the greatest radius of curvature of the ellipsoid. */
const [TIGHTEST_METRES, FLATTEST_METRES] = [6_335_439, 6_399_594];
const OPTIONS = { seed: 1, numRuns: 3000 };

const degrees = (max) => fc.integer({ min: -max * 8, max: max * 8 }).map((eighths) => eighths / 8);
const position = fc.record({ lon: degrees(180), lat: degrees(90) });
const holds = (boxes, { lon, lat }) => boxes.some((box) => containsBounds(box, [lon, lat, lon, lat]));

function radiansBetween(one, other) {
  const haversine = (angle) => Math.sin((angle * RADIANS) / 2) ** 2;
  const across = Math.cos(one.lat * RADIANS) * Math.cos(other.lat * RADIANS) * haversine(one.lon - other.lon);
  return 2 * Math.asin(Math.min(1, Math.sqrt(haversine(one.lat - other.lat) + across)));
}

it("splits a box so that it holds the same meridians", () => {
  const property = fc.property(degrees(500), degrees(190), degrees(179), (west, half, lon) => {
    const width = 2 * Math.abs(half);
    const isInside = (((lon - west) % 360) + 360) % 360 <= width;
    expect(holds(splitAtAntimeridian([west, 0, west + width, 0]), { lon, lat: 0 })).toBe(isInside);
  });
  fc.assert(property, OPTIONS);
});

it("puts boxes around all of a circle", () => {
  const property = fc.property(position, position, (center, edge) => {
    const radiusMetres = radiansBetween(center, edge) * TIGHTEST_METRES;
    expect(holds(boundingBoxes({ ...center, radiusMetres }), edge)).toBe(true);
  });
  fc.assert(property, OPTIONS);
});

it("puts a circle around all of a box", () => {
  const property = fc.property(fc.array(position, { minLength: 1, maxLength: 4 }), (positions) => {
    const [lons, lats] = [positions.map(({ lon }) => lon), positions.map(({ lat }) => lat)];
    const circle = boundingCircle([
      Math.min(...lons),
      Math.min(...lats),
      Math.max(...lons),
      Math.max(...lats),
    ]);
    for (const inside of positions) {
      expect(radiansBetween(circle, inside) * FLATTEST_METRES).toBeLessThan(circle.radiusMetres);
    }
  });
  fc.assert(property, OPTIONS);
});
