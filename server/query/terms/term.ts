import type { LonLatBounds } from "../../../core/geo/extent.js";
import type { Field } from "../../catalogue/layers/layer.js";
import type { Expression } from "./expression.js";

/**
 * Both ends are inclusive, and an absent end is open. Ends are exact text: a decimal number (whole for an
 * integer field), `2024-01-31` for a date, `2024-01-31T23:59:59.999999Z` for a timestamp.
 */
export interface ValueRange {
  min?: string;
  max?: string;
}

/** A row matches if its value is any of `values`, lies in any of `ranges`, or is null and `missing` is set. */
export interface FieldCondition {
  kind: "field";
  target: Field;
  /** Empty for numbers, dates and timestamps, where one value is a range. An array matches by any element. */
  values: (string | boolean)[];
  ranges: ValueRange[];
  missing: boolean;
}

/** The geometry meets any of the boxes, edges included. None of them crosses the antimeridian. */
export interface BboxCondition {
  kind: "bbox";
  boxes: LonLatBounds[];
}

export interface LonLat {
  lon: number;
  lat: number;
}

/** The distance is measured on the WGS 84 ellipsoid. */
export interface NearCondition extends LonLat {
  kind: "near";
  radiusMetres: number;
}

/** Each word, already without case and accents, is part of some text field. */
export interface WordsCondition {
  kind: "words";
  words: string[];
}

/** The expression is known to suit the layer. Its geometries are in `srid`, with x first. */
export interface Cql2Condition {
  kind: "cql2";
  expression: Expression;
  srid: number;
}

export type Condition = FieldCondition | BboxCondition | NearCondition | WordsCondition | Cql2Condition;

/** One of the conditions that a filter joins by AND. */
export type Term = Condition & {
  /** Equal keys select equal rows of one version of a layer. */
  key: string;
  /** The name of the one field that the term is about. That field's facet leaves the term out. */
  field?: string;
};

export function toTerm(condition: Condition, field?: string): Term {
  const keyed = condition.kind === "field" ? { ...condition, target: condition.target.name } : condition;
  // Where a CQL2 node was written does not change what it selects.
  const key = JSON.stringify(keyed, (name, value) => (name === "at" ? undefined : value));
  return { ...condition, key, field };
}
