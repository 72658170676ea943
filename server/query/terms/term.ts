import type { FieldChoices } from "../../../core/filter/field-values.js";
import type { Circle } from "../../../core/geo/earth.js";
import type { LonLatBounds } from "../../../core/geo/extent.js";
import type { Field } from "../../catalogue/layers/layer.js";
import type { Expression } from "./expression.js";

/** A row matches if its value is any of `values`, lies in any of `ranges`, or is null and `missing` is set. */
export interface FieldCondition extends FieldChoices {
  kind: "field";
  target: Field;
  missing: boolean;
}

export type LonLatPoint = Pick<Circle, "lon" | "lat">;

export type Condition =
  | FieldCondition
  /** The geometry meets any of the boxes, edges included. None of them crosses the antimeridian. */
  | { kind: "bbox"; boxes: LonLatBounds[] }
  /** The distance is measured on the WGS 84 ellipsoid. */
  | ({ kind: "near" } & Circle)
  /** Each word, already without case and accents, is part of some searched field. */
  | { kind: "words"; words: string[] }
  /** The expression is known to suit the layer. Its geometries are in `srid`, with x first. */
  | { kind: "cql2"; expression: Expression; srid: number };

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
