import type { Position } from "geojson";
import { containsBounds, pointsBounds } from "./extent.js";

type Ring = Position[];

/** The even-odd rule, by casting a ray to the east. */
export function containsPoint(ring: Ring, [x, y]: Position): boolean {
  let isInside = false;
  for (let index = 1; index < ring.length; index++) {
    const [x1, y1] = ring[index - 1];
    const [x2, y2] = ring[index];
    if (y1 > y !== y2 > y && x < x1 + ((x2 - x1) * (y - y1)) / (y2 - y1)) isInside = !isInside;
  }
  return isInside;
}

/** For rings that do not cross. They may touch at a vertex, so the middle of an edge is what is tested. */
export function encloses(outer: Ring, inner: Ring): boolean {
  const [x, y] = inner[0];
  const [nextX, nextY] = inner.find((position) => position[0] !== x || position[1] !== y) ?? inner[0];
  return containsPoint(outer, [(x + nextX) / 2, (y + nextY) / 2]);
}

/** The shoelace formula. Positive where the ring runs anticlockwise. */
export function signedArea(ring: Ring): number {
  let sum = 0;
  for (let index = 1; index < ring.length; index++) {
    sum += (ring[index - 1][0] - ring[index][0]) * (ring[index - 1][1] + ring[index][1] - 2 * ring[0][1]);
  }
  return sum / 2;
}

/**
 * Makes polygons of a Shapefile's rings. An anticlockwise ring is a hole in the smallest clockwise one around it,
 * and a polygon itself where there is none.
 */
export function groupRings(rings: Ring[]): Ring[][] {
  if (rings.length === 1) return [rings];
  const measured = rings.map((ring) => {
    return { ring, bounds: pointsBounds(ring), area: signedArea(ring), polygon: [ring] };
  });
  const outers = measured.filter(({ area }) => area < 0).sort((one, other) => other.area - one.area);
  const shells = measured.filter(({ ring, area, bounds }) => {
    if (area <= 0) return true;
    const around = outers.filter((outer) => containsBounds(outer.bounds, bounds));
    // The largest candidate is not tested, or each of a country's lakes would be tested against its whole coast.
    const owner = around.find(
      (outer, index) => index === around.length - 1 || (-outer.area > area && encloses(outer.ring, ring)),
    );
    owner?.polygon.push(ring);
    return !owner;
  });
  return shells.map(({ polygon }) => polygon);
}
