// Turns a field's facet into classes of colour, for the map and its legend.
import type { DateFacet, Facet, NumberFacet } from "../../core/api/facets.js";
import type { SiteField } from "../../core/api/site.js";
import type { ColorClass, ColorScale } from "../../core/style/color-scale.js";
import { formatValue } from "../ui/format.js";

const CATEGORY_COLORS = [
  ...["#2f6fe0", "#e8890c", "#0f8578", "#d6336c", "#8250df"],
  ...["#7cb518", "#8c5a3c", "#22b8dd", "#e9c416"],
];
const RAMP = ["#6fd3a6", "#1fae9f", "#1a82b8", "#3f57cf", "#6b2fb0"];
const NEUTRAL = "#8a94a0";

export const MAX_CATEGORIES = CATEGORY_COLORS.length;

export function plainScale(color: string): ColorScale {
  return { kind: "category", classes: [], other: color };
}

/** Bin edges that part the rows about evenly. Clusters carry a bin's edge, so classes must end on them. */
function evenBreaks({ bins }: NumberFacet | DateFacet): (string | number)[] {
  const filled = bins.filter(({ count }) => count > 0);
  const breaks = [];
  let left = filled.reduce((total, { count }) => total + count, 0);
  let held = 0;
  for (const [index, bin] of filled.entries()) {
    const classesLeft = RAMP.length - breaks.length;
    const isFull = held + bin.count / 2 > left / classesLeft || filled.length - index < classesLeft;
    if (held > 0 && classesLeft > 1 && isFull) {
      breaks.push(bin.from);
      left -= held;
      held = 0;
    }
    held += bin.count;
  }
  return breaks;
}

function steps(field: SiteField, facet: NumberFacet | DateFacet): ColorClass[] {
  const breaks = evenBreaks(facet);
  const texts = breaks.map((edge) => formatValue(field, edge, true));
  const [below, above] = facet.kind === "date" ? ["Before", "and later"] : ["Under", "and over"];
  return Array.from({ length: breaks.length + 1 }, (_, index) => {
    let label = `${texts[index - 1]} – ${texts[index]}`;
    if (breaks.length === 0) label = "Any value";
    else if (index === 0) label = `${below} ${texts[0]}`;
    else if (index === breaks.length) label = `${texts[index - 1]} ${above}`;
    const color = RAMP[Math.round((index / Math.max(1, breaks.length)) * (RAMP.length - 1))];
    return { label, color, value: breaks[index] };
  });
}

/** `facet` is of the whole layer, so that no filter changes what a colour means. */
export function scaleOf(field: SiteField, facet: Facet): ColorScale {
  const otherLabel = facet.missing > 0 ? "Not given" : undefined;
  if (facet.kind === "number" || facet.kind === "date") {
    return { field, kind: facet.kind, classes: steps(field, facet), other: NEUTRAL, otherLabel };
  }
  const chosen = new Map(Object.entries(field.settings.colors ?? {}));
  const classes = facet.values
    .map(({ value }, rank) => ({
      value,
      label: formatValue(field, value) || "(empty)",
      color: chosen.get(String(value)) ?? CATEGORY_COLORS[rank],
    }))
    .filter(({ color }) => color !== undefined);
  const hasMore = facet.kind === "category" && facet.distinct > classes.length;
  return { field, kind: "category", classes, other: NEUTRAL, otherLabel: hasMore ? "Other" : otherLabel };
}
