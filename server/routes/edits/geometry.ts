// Checks a submitted geometry, and fits it to the layer's column.

import type { Geometry } from "geojson";
import { isOnEarth } from "../../../core/api/field-rules.js";
import { InputError } from "../../../core/errors.js";
import { forEachPosition, isEmptyGeometry } from "../../../core/geo/positions.js";
import { validateGeometry } from "../../../core/geo/validate.js";
import { toWkbHex } from "../../../core/geo/wkb.js";
import { geometryKindOf } from "../../catalogue/layers/describe.js";
import type { Layer } from "../../catalogue/layers/layer.js";
import { st } from "../../database/postgis.js";
import { type Sql, sql } from "../../database/sql.js";
import { comparisonSrid, type OfferedCrs, toComparisonXy } from "../../query/sql/crs.js";
import { LON_LAT_SRID, sridSql } from "../../query/sql/layer-sql.js";
import { MAX_FEATURE_VERTICES } from "./limits.js";

/** The type and the further dimensions in `geometry(MultiPolygonZ,3765)`. */
const COLUMN_TYPE = /\((\w+?)(Z?M?)[,)]/;
const ROUNDING_DEGREES = 1e-6;
const MAX_PROJECTED_DISTANCE = 1e9;
const FORCE_DIMENSIONS: Record<string, Sql> = {
  "": sql`ST_Force2D`,
  Z: sql`ST_Force3D`,
  M: sql`ST_Force3DM`,
  ZM: sql`ST_Force4D`,
};
/** The GeoJSON types that each type of column with curves can hold. */
const STRAIGHT_TYPES: Record<string, string> = {
  CompoundCurve: "LineString",
  CurvePolygon: "Polygon",
  MultiCurve: "MultiLineString",
  MultiSurface: "MultiPolygon",
};

function checkType(layer: Layer, columnType: string, { type }: Geometry): void {
  if (columnType !== "Geometry") {
    if (columnType === type || columnType === `Multi${type}`) return;
    throw new InputError(`This layer takes a ${columnType}, not a ${type}.`);
  }
  // One stray shape would change how the whole layer is drawn.
  const { kind } = layer.geometry;
  if (layer.extent && kind !== "mixed" && geometryKindOf([type]) !== kind) {
    throw new InputError(`This is a layer of ${kind}s, so it takes no ${type}.`);
  }
}

function checkPosition([x, y]: number[], srid: number): void {
  if (srid !== LON_LAT_SRID) {
    if (Math.hypot(x, y) > MAX_PROJECTED_DISTANCE)
      throw new InputError(`The position ${x}, ${y} is off the Earth.`);
  } else if (!isOnEarth(x, y, ROUNDING_DEGREES)) {
    throw new InputError(
      `Longitude ${x}, latitude ${y} is off the Earth. Check their order, or name the CRS in Content-Crs.`,
    );
  }
}

/** Gives a `geometry` in the column's SRID and dimensions, or throws an InputError. */
export function submittedGeometrySql(layer: Layer, sqlType: string, value: unknown, crs: OfferedCrs): Sql {
  const geometry = validateGeometry(value, { maxVertices: MAX_FEATURE_VERTICES });
  if (isEmptyGeometry(geometry))
    throw new InputError("The geometry is empty. Give null for a feature with no place.");
  const [, declared = "Geometry", dimensions = ""] = COLUMN_TYPE.exec(sqlType) ?? [];
  const columnType = STRAIGHT_TYPES[declared] ?? declared;
  checkType(layer, columnType, geometry);
  const srid = comparisonSrid(layer, crs);
  forEachPosition(geometry, (position) => {
    [position[0], position[1]] = toComparisonXy(layer, crs, position);
    checkPosition(position, srid);
  });

  let shape = dimensions.includes("Z")
    ? st.setSRID(st.geomFromGeoJSON(sql`${JSON.stringify(geometry)}::text`), sridSql(srid))
    : sql`${toWkbHex(geometry, srid)}::geometry`;
  if (srid !== layer.geometry.srid) shape = st.transform(shape, sridSql(layer.geometry.srid));
  if (columnType.startsWith("Multi")) shape = st.multi(shape);
  if (columnType !== declared) shape = sql`ST_ForceCurve(${shape})`;
  return sql`${FORCE_DIMENSIONS[dimensions]}(${shape})`;
}
