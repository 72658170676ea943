// Spatial functions are planar. GEOS throws on shapes that cross themselves, so those are repaired first.

import type { Geometry } from "geojson";
import type { LonLatBounds } from "../../../core/geo/extent.js";
import { splitAtAntimeridian } from "../../../core/geo/longitude.js";
import { geometryBounds, isEmptyGeometry } from "../../../core/geo/positions.js";
import { toWkbHex } from "../../../core/geo/wkb.js";
import type { Layer } from "../../catalogue/layers/layer.js";
import { st } from "../../database/postgis.js";
import { identifier, joinSql, type Sql, sql } from "../../database/sql.js";
import { anyOf } from "../sql/field-sql.js";
import { LON_LAT_SRID, simpleGeometrySql } from "../sql/layer-sql.js";
import { bboxSql, boxSql, mayMeetBoxSql } from "../sql/spatial-sql.js";
import type { Call, Expression } from "../terms/expression.js";
import { argumentsOf, noSuchFunction, typeOf, wrongType } from "./types.js";

const PREDICATES: Record<string, ((one: Sql, other: Sql) => Sql) | undefined> = {
  s_intersects: st.intersects,
  s_within: st.within,
  s_contains: (one, other) => sql`ST_Contains(${one}, ${other})`,
  s_equals: (one, other) => sql`ST_Equals(${one}, ${other})`,
  s_touches: (one, other) => sql`ST_Touches(${one}, ${other})`,
  s_overlaps: (one, other) => sql`ST_Overlaps(${one}, ${other})`,
  s_crosses: (one, other) => sql`ST_Crosses(${one}, ${other})`,
};

interface Shape {
  sql: Sql;
  /** The boxes that hold a literal. The layer's own geometry has none. */
  boxes?: LonLatBounds[];
}

function unionSql(parts: readonly Sql[]): Sql {
  return parts.length === 1 ? parts[0] : sql`ST_Union(array[${joinSql(parts)}])`;
}

/** Polygons are repaired one by one, or else the overlap of two would become a hole. */
function partsOf(geometry: Geometry): Geometry[] {
  if (isEmptyGeometry(geometry)) return [];
  if (geometry.type === "GeometryCollection") return geometry.geometries.flatMap(partsOf);
  if (geometry.type !== "MultiPolygon") return [geometry];
  return geometry.coordinates.map((coordinates) => ({ type: "Polygon", coordinates }));
}

function literalShape(geometry: Geometry, srid: number): Shape {
  const parts = partsOf(geometry).map((part) => st.makeValid(sql`${toWkbHex(part, srid)}::geometry`));
  if (parts.length === 0) return { sql: sql`${`SRID=${srid};POINT EMPTY`}::geometry`, boxes: [] };
  const shape = unionSql(parts);
  const bounds = geometryBounds(geometry);
  if (srid !== LON_LAT_SRID) return { sql: shape, boxes: [bounds] };

  // A web map repeats the world, so an area drawn across the antimeridian has longitudes past ±180.
  const [west, south, east, north] = bounds;
  const shifts = [...(west < -180 ? [360] : []), ...(east > 180 ? [-360] : [])];
  return {
    sql: unionSql([shape, ...shifts.map((shift) => sql`ST_Translate(${shape}, ${shift}::float8, 0)`)]),
    boxes: [0, ...shifts].map((shift) => [west + shift, south, east + shift, north]),
  };
}

function storedShapeSql(layer: Layer, srid: number): Sql {
  const geometry = simpleGeometrySql(layer, srid);
  if (layer.geometry.kind === "point") return geometry;
  const valid = st.makeValid(geometry);
  if (layer.geometry.kind !== "mixed") return valid;
  // A collection whose members overlap is valid, and still makes GEOS before 3.13 throw.
  return sql`(case when GeometryType(${geometry}) = 'GEOMETRYCOLLECTION'
    then ST_UnaryUnion(${valid}) else ${valid} end)`;
}

function shapeOf(layer: Layer, expression: Expression, srid: number): Shape {
  if (expression.kind === "geometry") return literalShape(expression.geometry, srid);
  if (expression.kind === "bbox") {
    const boxes = srid === LON_LAT_SRID ? splitAtAntimeridian(expression.box) : [expression.box];
    return { sql: unionSql(boxes.map((box) => boxSql(box, srid))), boxes };
  }
  if (typeOf(layer, expression) !== "geometry") throw wrongType(layer, expression, "geometry");
  return { sql: storedShapeSql(layer, srid) };
}

export function spatialPredicateSql(layer: Layer, predicate: Call, srid: number): Sql {
  if (predicate.op === "s_disjoint") {
    argumentsOf(predicate, 2);
    return sql`(not ${spatialPredicateSql(layer, { ...predicate, op: "s_intersects" }, srid)})`;
  }
  const relation = PREDICATES[predicate.op];
  if (!relation) throw noSuchFunction(predicate);
  const [one, other] = argumentsOf(predicate, 2).map((arg) => shapeOf(layer, arg, srid));
  const exact = relation(one.sql, other.sql);
  const boxes = one.boxes ?? other.boxes;
  if (!boxes?.length || (one.boxes && other.boxes)) return sql`(${exact})`;

  if (srid !== LON_LAT_SRID) {
    const prefilter = st.boundingBoxIntersects(identifier(layer.geometry.column), boxSql(boxes[0], srid));
    return sql`(${prefilter} and ${exact})`;
  }
  const isBoxTest = predicate.op === "s_intersects" && predicate.args.some(({ kind }) => kind === "bbox");
  if (isBoxTest) return bboxSql(layer, boxes);
  return sql`(${anyOf(boxes.map((box) => mayMeetBoxSql(layer, box)))} and ${exact})`;
}
