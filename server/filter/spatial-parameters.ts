import type { LonLatBounds } from "../layers/layer.js";
import { splitAtAntimeridian } from "./boxes.js";
import { isNumber, parseNumberList } from "./literals.js";
import { badParameter, quoted, singleValue } from "./refusal.js";
import type { Condition, LonLat, NearCondition } from "./term.js";

/** The point of `near`, which may come without a radius to give distances alone. */
export function parseNearPoint(query: URLSearchParams): LonLat | undefined {
  const text = singleValue(query, "near");
  if (text === undefined) return undefined;
  const numbers = parseNumberList(text);
  if (numbers?.length !== 2 || Math.abs(numbers[0]) > 180 || Math.abs(numbers[1]) > 90) {
    throw badParameter("near", `${quoted(text)} is not longitude,latitude in degrees, such as -78.87,42.89.`);
  }
  return { lon: numbers[0], lat: numbers[1] };
}

export function parseNear(query: URLSearchParams): NearCondition | undefined {
  const point = parseNearPoint(query);
  const radius = singleValue(query, "radius");
  if (radius === undefined) return undefined;
  if (!point) throw badParameter("radius", "add near=longitude,latitude for the centre.");
  if (!isNumber(radius) || Number(radius) < 0) {
    throw badParameter("radius", `${quoted(radius)} is not a distance in metres.`);
  }
  return { kind: "near", ...point, radiusMetres: Number(radius) };
}

export function parseBbox(query: URLSearchParams): Condition | undefined {
  const text = singleValue(query, "bbox");
  if (text === undefined) return undefined;
  const numbers = parseNumberList(text);
  if (numbers?.length !== 4) throw badParameter("bbox", `${quoted(text)} is not west,south,east,north.`);
  return { kind: "bbox", boxes: splitAtAntimeridian(numbers as LonLatBounds) };
}
