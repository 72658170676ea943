// Finds the points in a box, circle or polygon by descending the snapshot's quadtree.
import { containsBounds, type LonLatBounds, WORLD_BOUNDS } from "../../../core/geo/extent.js";
import { latitudeAt, longitudeAt } from "../../../core/geo/mercator.js";
import { geometryBounds } from "../../../core/geo/positions.js";
import { toWkbHex } from "../../../core/geo/wkb.js";
import { sql } from "../../database/sql.js";
import { type QueryContext, selectRows } from "../postgis/context.js";
import type { Pause } from "../rows/slices.js";
import { WORLD_UNITS } from "../rows/space.js";
import { LON_LAT_SRID } from "../sql/layer-sql.js";
import type { Term } from "../terms/term.js";
import { addRange, type Bitmap, emptyBitmap } from "./bitmap.js";
import { boxesRegion, circleRegion, polygonRegion, type Region } from "./regions.js";
import type { Snapshot } from "./snapshot.js";
import { forEachChild, MAX_DEPTH, nodeAt, type QuadNode } from "./z-order.js";

const MAX_VERTICES = 500;
/** With more rows to test, PostGIS is faster with its spatial index than with a list of keys. */
const MAX_BOUNDARY_ROWS = 30_000;
/** A node with at most this many rows is not subdivided: its points are tested one by one. */
const MAX_LEAF_ROWS = 4;
const NODES_PER_PAUSE = 1000;

/** Recognises `S_INTERSECTS(geom, POLYGON(...))`, which the page sends for a drawn area. */
async function drawnRegion(context: QueryContext, term: Term): Promise<Region | undefined> {
  if (term.kind !== "cql2" || term.srid !== LON_LAT_SRID) return undefined;
  const { expression } = term;
  if (expression.kind !== "call" || expression.op !== "s_intersects") return undefined;
  const polygon = expression.args.find((arg) => arg.kind === "geometry")?.geometry;
  const hasProperty = expression.args.some((arg) => arg.kind === "property");
  if (polygon?.type !== "Polygon" || !hasProperty) return undefined;
  const vertices = polygon.coordinates.flat().length;
  if (vertices === 0 || vertices > MAX_VERTICES) return undefined;
  if (!containsBounds(WORLD_BOUNDS, geometryBounds(polygon))) return undefined;
  const wkb = toWkbHex(polygon);
  const [[isValid]] = await selectRows<[boolean]>(context, sql`select ST_IsValid(${wkb}::geometry, 0)`);
  return isValid ? polygonRegion(polygon) : undefined;
}

/** Undefined for a term that only PostGIS can evaluate. */
export async function regionOf(context: QueryContext, term: Term): Promise<Region | undefined> {
  const { kind, geography, srid } = context.layer.geometry;
  // Geography in another SRID is measured on another ellipsoid.
  if (kind !== "point" || (geography && srid !== LON_LAT_SRID)) return undefined;
  if (term.kind === "bbox") return boxesRegion(term.boxes);
  return term.kind === "near" ? circleRegion(term) : drawnRegion(context, term);
}

/** Bounds that hold every point that was rounded into this square of world units, or clamped to the map's edge. */
function paddedBounds(x: number, y: number, size: number): LonLatBounds {
  return [
    x === 0 ? Number.NEGATIVE_INFINITY : longitudeAt((x - 1) / WORLD_UNITS),
    latitudeAt((y + size + 1) / WORLD_UNITS),
    x + size === WORLD_UNITS ? Number.POSITIVE_INFINITY : longitudeAt((x + size + 1) / WORLD_UNITS),
    latitudeAt((y - 1) / WORLD_UNITS),
  ];
}

/** The rows that are certainly inside, and those too near the boundary to tell. Undefined if those are too many. */
export async function scanRegion(
  { mortonCodes, xs, ys }: Snapshot,
  whole: Region,
  pause: Pause,
): Promise<{ inside: Bitmap; boundary: number[] } | undefined> {
  const inside = emptyBitmap(mortonCodes.length);
  const boundary: number[] = [];
  const stack: [QuadNode, Region][] = [[nodeAt(mortonCodes, { z: 0, x: 0, y: 0 }), whole]];

  function visit(node: QuadNode, region: Region): void {
    const size = 2 ** (32 - node.z);
    const result = region(paddedBounds(node.x * size, node.y * size, size));
    if (result === true) addRange(inside, node.start, node.end);
    if (typeof result === "boolean") return;
    if (node.end - node.start > MAX_LEAF_ROWS && node.z < MAX_DEPTH) {
      forEachChild(mortonCodes, node, (child) => stack.push([child, result]));
      return;
    }
    for (let row = node.start; row < node.end && boundary.length <= MAX_BOUNDARY_ROWS; row++) {
      const ofPoint = result(paddedBounds(xs[row], ys[row], 1));
      if (ofPoint === true) addRange(inside, row, row + 1);
      else if (ofPoint !== false) boundary.push(row);
    }
  }

  for (let visited = 1, next = stack.pop(); next; visited++, next = stack.pop()) {
    visit(...next);
    if (boundary.length > MAX_BOUNDARY_ROWS) return undefined;
    if (visited % NODES_PER_PAUSE === 0) await pause();
  }
  return { inside, boundary };
}
