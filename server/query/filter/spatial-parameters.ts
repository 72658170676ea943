import { ParameterError } from "../../../core/errors.js";
import { isNumber, parseNumberList } from "../../../core/filter/literals.js";
import { singleValue } from "../../../core/filter/single-parameters.js";
import type { LonLatBounds } from "../../../core/geo/extent.js";
import { quoted } from "../../../core/text/quoting.js";
import type { Layer } from "../../catalogue/layers/layer.js";
import { placeBox } from "../cql2/geometry-literals.js";
import { comparisonSrid, parseCrsParameter } from "../sql/crs.js";
import { LON_LAT_SRID } from "../sql/layer-sql.js";
import { splitAtAntimeridian } from "../terms/boxes.js";
import { Cql2Error, call, type Expression } from "../terms/expression.js";
import { geometryNames } from "../terms/queryables.js";
import type { Condition, LonLat, NearCondition } from "../terms/term.js";

/** The point of `near`, which may come without a radius to give distances alone. */
export function parseNearPoint(query: URLSearchParams): LonLat | undefined {
  const text = singleValue(query, "near");
  if (text === undefined) return undefined;
  const numbers = parseNumberList(text);
  if (numbers?.length !== 2 || Math.abs(numbers[0]) > 180 || Math.abs(numbers[1]) > 90) {
    throw new ParameterError(
      "near",
      `${quoted(text)} is not longitude,latitude in degrees, such as -78.87,42.89.`,
    );
  }
  return { lon: numbers[0], lat: numbers[1] };
}

export function parseNear(query: URLSearchParams): NearCondition | undefined {
  const point = parseNearPoint(query);
  const radius = singleValue(query, "radius");
  if (radius === undefined) return undefined;
  if (!point) throw new ParameterError("radius", "add near=longitude,latitude for the centre.");
  if (!isNumber(radius) || Number(radius) < 0) {
    throw new ParameterError("radius", `${quoted(radius)} is not a distance in metres.`);
  }
  return { kind: "near", ...point, radiusMetres: Number(radius) };
}

/** Of six numbers, the third and the sixth are heights, which are left out. */
function boxOf(text: string): LonLatBounds {
  const numbers = parseNumberList(text);
  if (numbers?.length !== 4 && numbers?.length !== 6) {
    throw new ParameterError("bbox", `${quoted(text)} is not four numbers: west,south,east,north.`);
  }
  const upper = numbers.length / 2;
  return [numbers[0], numbers[1], numbers[upper], numbers[upper + 1]];
}

export function parseBbox(layer: Layer, query: URLSearchParams): Condition | undefined {
  const crs = parseCrsParameter(layer, query, "bbox-crs");
  const text = singleValue(query, "bbox");
  if (text === undefined) return undefined;
  try {
    const box = placeBox(layer, crs, boxOf(text), 0);
    const srid = comparisonSrid(layer, crs);
    if (srid === LON_LAT_SRID) return { kind: "bbox", boxes: splitAtAntimeridian(box) };
    const geometry: Expression = { kind: "property", name: geometryNames(layer)[0], at: 0 };
    return {
      kind: "cql2",
      expression: call("s_intersects", [geometry, { kind: "bbox", box, at: 0 }], 0),
      srid,
    };
  } catch (error) {
    throw error instanceof Cql2Error ? new ParameterError("bbox", `${error.message}.`) : error;
  }
}
