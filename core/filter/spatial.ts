// The parameters `near`, `radius` and `bbox`.
import { ParameterError } from "../errors.js";
import type { LonLat, LonLatBounds } from "../geo/extent.js";
import { quote } from "../text/quoting.js";
import { isNumber, parseNumberList } from "./literals.js";
import { valuesOf, withValues } from "./query-string.js";
import { singleValue } from "./single-parameters.js";

export interface Near {
  position: LonLat;
  /** Absent where the point only gives distances, and filters nothing. */
  radiusMetres?: number;
}

function readPosition(text = ""): LonLat | undefined {
  const numbers = parseNumberList(text);
  const isValid = numbers?.length === 2 && Math.abs(numbers[0]) <= 180 && Math.abs(numbers[1]) <= 90;
  return isValid ? [numbers[0], numbers[1]] : undefined;
}

function readRadius(text = ""): number | undefined {
  return isNumber(text) && Number(text) >= 0 ? Number(text) : undefined;
}

export function parseNear(query: URLSearchParams): Near | undefined {
  const near = singleValue(query, "near");
  const position = readPosition(near);
  if (near && !position) {
    const detail = `${quote(near)} is not longitude,latitude in degrees, such as -78.87,42.89.`;
    throw new ParameterError("near", detail);
  }
  const radius = singleValue(query, "radius");
  const radiusMetres = readRadius(radius);
  if (radius && !position) throw new ParameterError("radius", "add near=longitude,latitude for the centre.");
  if (radius && radiusMetres === undefined) {
    throw new ParameterError("radius", `${quote(radius)} is not a distance in metres.`);
  }
  return position && { position, radiusMetres };
}

/** For the page, which leaves it to the API to name a mistake: what `parseNear` would refuse is left out. */
export function nearOf(filter: string): Near | undefined {
  const position = readPosition(valuesOf(filter, "near")[0]);
  return position && { position, radiusMetres: readRadius(valuesOf(filter, "radius")[0]) };
}

/** Five decimals of a degree are about a metre. */
export function roundToMetre(degrees: number): number {
  return Number(degrees.toFixed(5));
}

export function withNear(filter: string, near: Near | undefined): string {
  const position = near ? [near.position.map(roundToMetre).join(",")] : [];
  const radius = near?.radiusMetres === undefined ? [] : [String(near.radiusMetres)];
  return withValues(withValues(filter, "near", position), "radius", radius);
}

/** A box is four numbers, or six, of which the third and the sixth are heights and are left out. */
export function boxOfNumbers(numbers: readonly number[] = []): LonLatBounds | undefined {
  if (numbers.length !== 4 && numbers.length !== 6) return undefined;
  const upper = numbers.length / 2;
  return [numbers[0], numbers[1], numbers[upper], numbers[upper + 1]];
}

/** The numbers as they were written, in the axis order of `bbox-crs`. */
export function parseBbox(query: URLSearchParams): LonLatBounds | undefined {
  const text = singleValue(query, "bbox");
  if (text === undefined) return undefined;
  const box = boxOfNumbers(parseNumberList(text));
  if (!box) throw new ParameterError("bbox", `${quote(text)} is not four numbers: west,south,east,north.`);
  return box;
}
