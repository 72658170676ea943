// Spatial conditions in degrees on a column in any SRID. Each pairs an exact test in degrees with a looser
// prefilter on the stored column, because only the stored column has a spatial index.

import { boundingBoxes, boundingCircle, type Circle } from "../../../core/geo/earth.js";
import { containsBounds, growBounds, type LonLatBounds, WORLD_BOUNDS } from "../../../core/geo/extent.js";
import type { Layer } from "../../catalogue/layers/layer.js";
import { st } from "../../database/postgis.js";
import { float8, identifier, type Sql, sql } from "../../database/sql.js";
import type { LonLatPoint } from "../terms/term.js";
import { anyOf } from "./field-sql.js";
import { LON_LAT_SRID, simpleGeometrySql, sridSql } from "./layer-sql.js";

/** A projection is trusted this far from the layer's own data. Further off it may fail, or fold over. */
const TRUSTED_MARGIN_DEGREES = 10;
const NON_POLAR_BOUNDS: LonLatBounds = [-181, -89.9, 181, 89.9];
/** About a metre: more than the error of a datum shift followed by its inverse. */
const ROUND_TRIP_ERROR_DEGREES = 1e-5;
const SEGMENTS_PER_SIDE = 64;

function envelopeSql(box: LonLatBounds, srid: number): Sql {
  return st.makeEnvelope(...box.map(float8), sridSql(srid));
}

export function pointSql({ lon, lat }: LonLatPoint, srid: number): Sql {
  return st.setSRID(st.makePoint(float8(lon), float8(lat)), sridSql(srid));
}

/** A box with no width or height would be an invalid polygon, so it becomes a line or a point. */
export function boxSql(box: LonLatBounds, srid: number): Sql {
  const [west, south, east, north] = box;
  if (west < east && south < north) return envelopeSql(box, srid);
  const corner = pointSql({ lon: west, lat: south }, srid);
  if (west === east && south === north) return corner;
  return sql`ST_MakeLine(${corner}, ${pointSql({ lon: east, lat: north }, srid)})`;
}

/** Holds for every row that may meet the box, and can use the layer's spatial index. */
export function mayMeetBoxSql(layer: Layer, box: LonLatBounds): Sql {
  const { srid, geography } = layer.geometry;
  const column = identifier(layer.geometry.column);
  if (geography) {
    if (!containsBounds(WORLD_BOUNDS, box)) return sql`true`;
    const circle = boundingCircle(box);
    return st.dwithin(column, st.geography(pointSql(circle, srid)), float8(circle.radiusMetres), sql`false`);
  }
  if (srid === LON_LAT_SRID) return st.boundingBoxIntersects(column, envelopeSql(box, srid));

  const trusted = layer.extent && containsBounds(growBounds(layer.extent, TRUSTED_MARGIN_DEGREES), box);
  if (!trusted || !containsBounds(NON_POLAR_BOUNDS, box)) return sql`true`;
  const grown = growBounds(box, ROUND_TRIP_ERROR_DEGREES);
  const step = Math.max(grown[2] - grown[0], grown[3] - grown[1]) / SEGMENTS_PER_SIDE;
  const outline = sql`ST_Segmentize(${envelopeSql(grown, LON_LAT_SRID)}, ${step}::float8)`;
  const projected = sql`ST_Envelope(${st.transform(outline, sridSql(srid))})`;
  // The margin covers the curve of the outline between its vertices.
  return st.boundingBoxIntersects(column, sql`ST_Expand(${projected}, ST_Perimeter(${projected}) / 100)`);
}

function meetsBoxSql(layer: Layer, box: LonLatBounds): Sql {
  const geometry = simpleGeometrySql(layer);
  if (layer.geometry.kind !== "point") return st.intersects(geometry, boxSql(box, LON_LAT_SRID));
  const [west, south, east, north] = box.map(float8);
  // CASE hides the ranges from the planner, which would guess that they keep almost no rows.
  return sql`(case when ${st.x(geometry)} not between ${west} and ${east} then false
    else ${st.y(geometry)} between ${south} and ${north} end)`;
}

export function bboxSql(layer: Layer, boxes: readonly LonLatBounds[]): Sql {
  return anyOf(boxes.map((box) => sql`(${mayMeetBoxSql(layer, box)} and ${meetsBoxSql(layer, box)})`));
}

function geographiesSql(layer: Layer, point: LonLatPoint): [Sql, Sql] {
  const { column, geography, kind, srid } = layer.geometry;
  if (geography) return [identifier(column), st.geography(pointSql(point, srid))];
  let geometry = simpleGeometrySql(layer);
  if (kind === "polygon") {
    // Geography can mistake the outside of a very large ring for its inside, so containment is tested in the plane.
    const center = pointSql(point, LON_LAT_SRID);
    geometry = sql`case when ${st.intersects(geometry, center)} then ${center} else ST_Boundary(${geometry}) end`;
  }
  // Geography refuses edges of 180° or more, which the outline of an ocean has, so long edges are split.
  if (kind !== "point") geometry = sql`ST_Segmentize(${geometry}, 90)`;
  return [st.geography(geometry), st.geography(pointSql(point, LON_LAT_SRID))];
}

/** Metres on the ellipsoid from the point to the nearest part of the geometry. */
export function distanceSql(layer: Layer, point: LonLatPoint): Sql {
  return st.distance(...geographiesSql(layer, point));
}

/** Holds for every row that may lie in the circle, and can use the layer's spatial index. */
export function mayBeNearSql(layer: Layer, near: Circle): Sql {
  return anyOf(boundingBoxes(near).map((box) => mayMeetBoxSql(layer, box)));
}

export function nearSql(layer: Layer, near: Circle): Sql {
  const within = st.dwithin(...geographiesSql(layer, near), float8(near.radiusMetres));
  if (layer.geometry.geography) return within;
  return sql`(${mayBeNearSql(layer, near)} and ${within})`;
}
