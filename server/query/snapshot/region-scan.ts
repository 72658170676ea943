// Finds the points in a box, circle or drawn area by going down the squares of the curve.

import type { LonLatBounds } from "../../../core/geo/extent.js";
import { geometryBounds } from "../../../core/geo/positions.js";
import { toWkb } from "../../../core/geo/wkb.js";
import { sql } from "../../database/sql.js";
import { type LayerQuerying, selectRows } from "../postgis/counts.js";
import type { Pause } from "../rows/slices.js";
import { latitudeAt, longitudeAt, WORLD_UNITS } from "../rows/space.js";
import { LON_LAT_SRID } from "../sql/layer-sql.js";
import { contains } from "../terms/boxes.js";
import type { Term } from "../terms/term.js";
import { addRun, type Bitmap, emptyBitmap } from "./bitmap.js";
import { boxesRegion, circleRegion, polygonRegion, type Region } from "./regions.js";
import type { Snapshot } from "./snapshot.js";
import { CURVE_DEPTH, forEachQuarter, type Square, squareAt } from "./z-order.js";

const MAX_VERTICES = 500;
/** Past this, PostGIS is quicker with its spatial index than with a list of keys. */
const MAX_UNSURE_ROWS = 30_000;
/** A square with no more rows is not divided: each of its points is tested. */
const FEW_ROWS = 4;
const SQUARES_PER_PAUSE = 1000;

/** The area of `S_INTERSECTS(geom, POLYGON(...))`, which is what the page sends for a drawn one. */
async function drawnRegion(querying: LayerQuerying, term: Term): Promise<Region | undefined> {
  if (term.kind !== "cql2" || term.srid !== LON_LAT_SRID) return undefined;
  const { expression } = term;
  if (expression.kind !== "call" || expression.op !== "s_intersects") return undefined;
  const polygon = expression.args.find((arg) => arg.kind === "geometry")?.geometry;
  if (polygon?.type !== "Polygon" || !expression.args.some((arg) => arg.kind === "property"))
    return undefined;
  const vertices = polygon.coordinates.flat().length;
  if (vertices === 0 || vertices > MAX_VERTICES) return undefined;
  if (!contains([-180, -90, 180, 90], geometryBounds(polygon))) return undefined;
  const wkb = toWkb(polygon).toString("hex");
  const [[isValid]] = await selectRows<[boolean]>(querying, sql`select ST_IsValid(${wkb}::geometry, 0)`);
  return isValid ? polygonRegion(polygon) : undefined;
}

export async function regionOf(querying: LayerQuerying, term: Term): Promise<Region | undefined> {
  const { kind, geography, srid } = querying.layer.geometry;
  // Geography in another SRID is measured on another ellipsoid.
  if (kind !== "point" || (geography && srid !== LON_LAT_SRID)) return undefined;
  if (term.kind === "bbox") return boxesRegion(term.boxes);
  return term.kind === "near" ? circleRegion(term) : drawnRegion(querying, term);
}

/** Sure to hold every point that was rounded into this square of world units, or moved onto the map's edge. */
function boundsOf(x: number, y: number, size: number): LonLatBounds {
  return [
    x === 0 ? Number.NEGATIVE_INFINITY : longitudeAt((x - 1) / WORLD_UNITS),
    latitudeAt((y + size + 1) / WORLD_UNITS),
    x + size === WORLD_UNITS ? Number.POSITIVE_INFINITY : longitudeAt((x + size + 1) / WORLD_UNITS),
    latitudeAt((y - 1) / WORLD_UNITS),
  ];
}

/** The rows that are clearly inside, and those too near the edge to tell. Nothing where the latter are many. */
export async function scanRegion(
  { places, xs, ys }: Snapshot,
  whole: Region,
  pause: Pause,
): Promise<{ inside: Bitmap; unsure: number[] } | undefined> {
  const inside = emptyBitmap(places.length);
  const unsure: number[] = [];
  const waiting: [Square, Region][] = [[squareAt(places, 0, 0, 0), whole]];

  function visit(square: Square, region: Region): void {
    const size = 2 ** (32 - square.depth);
    const verdict = region(boundsOf(square.column * size, square.row * size, size));
    if (verdict === true) addRun(inside, square.start, square.end);
    if (typeof verdict === "boolean") return;
    if (square.end - square.start > FEW_ROWS && square.depth < CURVE_DEPTH) {
      forEachQuarter(places, square, (quarter) => waiting.push([quarter, verdict]));
      return;
    }
    for (let row = square.start; row < square.end && unsure.length <= MAX_UNSURE_ROWS; row++) {
      const ofPoint = verdict(boundsOf(xs[row], ys[row], 1));
      if (ofPoint === true) addRun(inside, row, row + 1);
      else if (ofPoint !== false) unsure.push(row);
    }
  }

  for (let visited = 1, next = waiting.pop(); next; visited++, next = waiting.pop()) {
    visit(...next);
    if (unsure.length > MAX_UNSURE_ROWS) return undefined;
    if (visited % SQUARES_PER_PAUSE === 0) await pause();
  }
  return { inside, unsure };
}
