// Spatial conditions in degrees on a column in any SRID. Each is an exact test on the geometry in degrees,
// behind a looser one on the column as it is stored, which is the only form that its index can answer.

import type { LonLatBounds } from "../../../core/geo/extent.js";
import type { Layer } from "../../catalogue/layers/layer.js";
import { st } from "../../database/postgis.js";
import { float8, identifier, type Sql, sql } from "../../database/sql.js";
import { boxesAround, circleAround, contains, grow } from "../terms/boxes.js";
import type { LonLat, NearCondition } from "../terms/term.js";
import { anyOf } from "./field-sql.js";
import { LON_LAT_SRID, simpleGeometrySql, sridSql } from "./layer-sql.js";

/** A projection is trusted this far from the layer's own data. Further off it may fail, or fold over. */
const TRUSTED_MARGIN_DEGREES = 10;
const SHORT_OF_THE_POLES: LonLatBounds = [-181, -89.9, 181, 89.9];
/** About a metre, which covers what a datum shift loses on the way there and back. */
const ROUND_TRIP_DEGREES = 1e-5;
const SEGMENTS_PER_SIDE = 64;

function envelopeSql(box: LonLatBounds, srid: number): Sql {
  return st.makeEnvelope(...box.map(float8), sridSql(srid));
}

export function pointSql({ lon, lat }: LonLat, srid: number): Sql {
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
    if (!contains([-180, -90, 180, 90], box)) return sql`true`;
    const circle = circleAround(box);
    return st.dwithin(column, st.geography(pointSql(circle, srid)), float8(circle.radiusMetres), sql`false`);
  }
  if (srid === LON_LAT_SRID) return st.boundingBoxIntersects(column, envelopeSql(box, srid));

  const trusted = layer.extent && contains(grow(layer.extent, TRUSTED_MARGIN_DEGREES), box);
  if (!trusted || !contains(SHORT_OF_THE_POLES, box)) return sql`true`;
  const grown = grow(box, ROUND_TRIP_DEGREES);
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

function geographiesSql(layer: Layer, point: LonLat): [Sql, Sql] {
  const { column, geography, kind, srid } = layer.geometry;
  if (geography) return [identifier(column), st.geography(pointSql(point, srid))];
  let geometry = simpleGeometrySql(layer);
  if (kind === "polygon") {
    // Geography takes the wrong side of a very large ring for its inside, so that is settled on the plane.
    const centre = pointSql(point, LON_LAT_SRID);
    geometry = sql`case when ${st.intersects(geometry, centre)} then ${centre} else ST_Boundary(${geometry}) end`;
  }
  // Geography has no edge of 180° or more, and an outline of the world or an ocean has several.
  if (kind !== "point") geometry = sql`ST_Segmentize(${geometry}, 90)`;
  return [st.geography(geometry), st.geography(pointSql(point, LON_LAT_SRID))];
}

/** Metres on the ellipsoid from the point to the nearest part of the geometry. */
export function distanceSql(layer: Layer, point: LonLat): Sql {
  return st.distance(...geographiesSql(layer, point));
}

/** Holds for every row that may lie in the circle, and can use the layer's spatial index. */
export function mayBeNearSql(layer: Layer, near: NearCondition): Sql {
  return anyOf(boxesAround(near).map((box) => mayMeetBoxSql(layer, box)));
}

export function nearSql(layer: Layer, near: NearCondition): Sql {
  const within = st.dwithin(...geographiesSql(layer, near), float8(near.radiusMetres));
  if (layer.geometry.geography) return within;
  return sql`(${mayBeNearSql(layer, near)} and ${within})`;
}
