// What a legend lists. It holds values and no words, so that the page can put them in the visitor's language.
import type { LayerStyle } from "./layer-style.js";
import type { Scale, ScaleClass } from "./scale.js";
import type { FeatureSymbol } from "./symbol.js";

type Value = ScaleClass["value"];

export type LegendEntry = { symbol: FeatureSymbol } & (
  | { kind: "category"; value: Value }
  /** Holds `from` and not `to`. The first range has no `from`, and the last no `to`. */
  | { kind: "range"; from: Value; to: Value }
  | { kind: "other" | "missing" }
);

export function legendEntries({ symbol }: LayerStyle, scale: Scale): LegendEntry[] {
  const { property, kind, classes, fallback, unclassified } = scale;
  const entries = classes.map(({ value, output }, index): LegendEntry => {
    const entry = { symbol: { ...symbol, [property]: output } };
    if (kind === "category") return { ...entry, kind, value };
    return { ...entry, kind: "range", from: classes[index - 1]?.value, to: value };
  });
  if (unclassified) entries.push({ kind: unclassified, symbol: { ...symbol, [property]: fallback } });
  return entries;
}
