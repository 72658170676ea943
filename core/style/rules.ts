// The ways in which a field can style a layer. A new one is a file like color.ts, a row here, and a layer setting.
import type { LayerSettings } from "../settings/layer.js";
import { COLOR_RULE } from "./color.js";
import type { StyleRule } from "./scale.js";

/** By the layer setting that names the rule's field. */
export const STYLE_RULES = {
  colorBy: COLOR_RULE,
} satisfies Partial<Record<keyof LayerSettings, StyleRule>>;

export type StyleRuleName = keyof typeof STYLE_RULES;

export const STYLE_RULE_NAMES = Object.keys(STYLE_RULES) as StyleRuleName[];

/** The visitor's choice of field for each rule, by layer id. It overrides the setting, and "" is no field. */
export type StyleChoices = Record<StyleRuleName, ReadonlyMap<string, string>>;

/** The rules that apply to a layer, in the table's order, each with its field. */
export function styledFields<Field extends { name: string }>(
  layer: { id: string; fields: readonly Field[]; settings: LayerSettings },
  choices?: StyleChoices,
): { rule: StyleRuleName; field: Field }[] {
  return STYLE_RULE_NAMES.flatMap((rule) => {
    const name = choices?.[rule].get(layer.id) ?? layer.settings[rule];
    const field = layer.fields.find((candidate) => candidate.name === name);
    return field ? [{ rule, field }] : [];
  });
}
