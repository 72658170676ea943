// A scale sets one property of a feature's symbol from the value of one field.
import type { DateFacet, Facet, NumberFacet } from "../api/facets.js";
import type { SiteField } from "../api/site.js";
import type { FeatureSymbol } from "./symbol.js";

export type ScaledProperty = Exclude<keyof FeatureSymbol, "casing">;
type Output = FeatureSymbol[ScaledProperty];

/** How to make a scale for one property. `rules.ts` lists them. */
export interface StyleRule<Property extends ScaledProperty = ScaledProperty> {
  property: Property;
  /** Followed by a layer's id, it is the key under which the page's URL names the field. */
  urlPrefix: string;
  /** For numbers and dates, from the lowest class to the highest. There are at most this many classes. */
  ramp: readonly FeatureSymbol[Property][];
  /** How many of a field's commonest values the facet must list. */
  maxCategories(field: SiteField): number;
  /** `rank` is 0 for the commonest value. Undefined leaves the value without a class. */
  category(field: SiteField, value: string, rank: number): FeatureSymbol[Property] | undefined;
  /** For a feature in no class. */
  fallback: FeatureSymbol[Property];
}

export interface ScaleClass {
  /** A category, or the exclusive upper end of a range. The last range has none. */
  value?: string | number | boolean;
  output: Output;
}

export interface Scale {
  property: ScaledProperty;
  field: SiteField;
  kind: "category" | "number" | "date";
  classes: ScaleClass[];
  fallback: Output;
  /** Why some features are in no class: their value is a rare one, or they have none. */
  unclassified?: "other" | "missing";
}

/** Approximate quantiles. A cluster carries the edge of a histogram bin, so every break is such an edge. */
function quantileBreaks({ bins }: NumberFacet | DateFacet, maxClasses: number): (string | number)[] {
  const filled = bins.filter(({ count }) => count > 0);
  const breaks = [];
  let rowsLeft = filled.reduce((total, { count }) => total + count, 0);
  let rowsInClass = 0;
  for (const [index, bin] of filled.entries()) {
    const classesLeft = maxClasses - breaks.length;
    const isFull =
      rowsInClass + bin.count / 2 > rowsLeft / classesLeft || filled.length - index < classesLeft;
    if (rowsInClass > 0 && classesLeft > 1 && isFull) {
      breaks.push(bin.from);
      rowsLeft -= rowsInClass;
      rowsInClass = 0;
    }
    rowsInClass += bin.count;
  }
  return breaks;
}

/** `facet` must be of the whole layer, so that no filter changes what a class means. */
export function createScale(rule: StyleRule, field: SiteField, facet: Facet): Scale {
  const { property, ramp, fallback } = rule;
  const scale = {
    property,
    field,
    fallback,
    unclassified: facet.missing > 0 ? ("missing" as const) : undefined,
  };
  if (facet.kind === "number" || facet.kind === "date") {
    const breaks = quantileBreaks(facet, ramp.length);
    const classes = [...breaks, undefined].map((value, index) => {
      return { value, output: ramp[Math.round((index / Math.max(1, breaks.length)) * (ramp.length - 1))] };
    });
    return { ...scale, kind: facet.kind, classes };
  }
  const classes = facet.values.flatMap(({ value }, rank) => {
    const output = rule.category(field, String(value), rank);
    return output === undefined ? [] : [{ value, output }];
  });
  const hasMore = facet.kind === "category" && facet.distinct > classes.length;
  return { ...scale, kind: "category", classes, unclassified: hasMore ? "other" : scale.unclassified };
}

export function evaluateScale(scale: Scale, properties: Record<string, unknown>): Output {
  const { field, kind, classes, fallback } = scale;
  const given = properties[field.name];
  if (given === undefined || given === null) return fallback;
  const input = kind === "number" ? Number(given) : String(given);
  const found = classes.find(({ value }) =>
    kind === "category" ? String(value) === input : value === undefined || input < value,
  );
  return found?.output ?? fallback;
}

/** `evaluateScale` as a MapLibre expression, with each output passed through `convert`. */
export function scaleExpression(scale: Scale, convert = (output: Output): Output => output): unknown[] {
  const { field, kind, classes } = scale;
  const input =
    kind === "number" ? ["to-number", ["get", field.name], 0] : ["to-string", ["get", field.name]];
  const branches = classes.flatMap(({ value, output }) => {
    const test = kind === "category" ? ["==", input, String(value)] : ["<", input, value];
    return [value === undefined || test, convert(output)];
  });
  const fallback = convert(scale.fallback);
  return ["case", ["!", ["has", field.name]], fallback, ...branches, fallback];
}
