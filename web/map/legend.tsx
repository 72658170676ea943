// What the symbols on the map mean, and the menus that choose the fields that style them.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { SiteLayer } from "../../core/api/site.js";
import { canHaveFacet, isListed } from "../../core/fields/roles.js";
import { type LegendEntry, legendEntries } from "../../core/style/legend.js";
import { STYLE_RULE_NAMES, type StyleRuleName, styledFields } from "../../core/style/rules.js";
import type { Scale } from "../../core/style/scale.js";
import { t } from "../messages/index.js";
import type { DataLayer } from "../renderers/renderer.js";
import { isPhone } from "../state/layout.js";
import { drawnLayers } from "../state/map-link.js";
import { navigate, page, withEntry } from "../state/page.js";
import { useSelector, useStore } from "../state/store.js";
import { formatValue } from "../ui/format.js";
import { Icon } from "../ui/icon.js";

const MAX_FOLDED_SWATCHES = 5;

function FieldMenu({ layer, rule }: { layer: SiteLayer; rule: StyleRuleName }): VNode {
  const current = useSelector(
    page,
    (state) => styledFields(layer, state).find((each) => each.rule === rule)?.field,
  );
  const fields = layer.fields.filter((field) => isListed(field) && canHaveFacet(field));
  const choose = (name: string): void => navigate({ [rule]: withEntry(page.value[rule], layer.id, name) });
  return (
    <label class="color-menu">
      {t(`legend.${rule}`)}
      <select onChange={({ currentTarget }) => choose(currentTarget.value)}>
        <option value="" selected={!current}>
          {t("legend.noField")}
        </option>
        {fields.map(({ name, label }) => (
          <option key={name} value={name} selected={name === current?.name}>
            {label}
          </option>
        ))}
      </select>
    </label>
  );
}

function labelOf(entry: LegendEntry, { field, kind }: Scale): string {
  if (entry.kind === "category") return formatValue(field, entry.value) || t("value.empty");
  if (entry.kind !== "range") return t(entry.kind === "other" ? "legend.other" : "value.missing");
  const [from, to] = [entry.from, entry.to].map((end) =>
    end === undefined ? "" : formatValue(field, end, true),
  );
  const group = kind === "date" ? "legend.date" : "legend.number";
  if (from && to) return t("value.range", { from, to });
  if (from) return t(`${group}.above`, { value: from });
  return to ? t(`${group}.below`, { value: to }) : t("legend.any");
}

/** The classes of one scale or, with no scale, the layer's one symbol. */
function Section({ data, scale, isNamed }: { data: DataLayer; scale?: Scale; isNamed: boolean }): VNode {
  const { layer, style } = data;
  const entries = scale
    ? legendEntries(style, scale).map((entry) => ({ label: labelOf(entry, scale), symbol: entry.symbol }))
    : [{ label: layer.title, symbol: style.symbol }];
  return (
    <div>
      {isNamed && scale && (
        <p class="eyebrow">{t("legend.heading", { layer: layer.title, field: scale.field.label })}</p>
      )}
      <ul aria-label={t("legend.of", { layer: layer.title })}>
        {entries.map(({ label, symbol }) => (
          <li key={label + symbol.color}>
            <span class="swatch" style={{ background: symbol.color }} />
            <span>{label}</span>
          </li>
        ))}
      </ul>
    </div>
  );
}

export function Legend({ layer }: { layer?: SiteLayer }): VNode | null {
  const drawn = useStore(drawnLayers);
  const [isOpen, setOpen] = useState(!isPhone.value);
  if (!layer) return null;
  if (!isOpen) {
    const scales = drawn.find((data) => data.layer.id === layer.id)?.style.scales;
    const scale = scales?.find(({ property }) => property === "color");
    const colors = scale?.classes.map(({ output }) => String(output)) ?? [layer.color];
    const subject = scale?.field.label ?? t("legend.colors");
    return (
      <div class="legend folded">
        <button
          type="button"
          aria-label={t("legend.folded", { subject })}
          aria-expanded={false}
          onClick={() => setOpen(true)}
        >
          {colors.slice(0, MAX_FOLDED_SWATCHES).map((color) => (
            <span key={color} class="swatch" style={{ background: color }} />
          ))}
          <span>{subject}</span>
        </button>
      </div>
    );
  }
  const hasSeveral = drawn.length > 1;
  const sections = drawn.toReversed().flatMap((data) => {
    const { scales } = data.style;
    return (scales.length === 0 && hasSeveral ? [undefined] : scales).map((scale) => ({ data, scale }));
  });
  return (
    <div class="legend">
      <button
        type="button"
        class="icon-button"
        aria-label={t("legend.title")}
        aria-expanded={true}
        onClick={() => setOpen(false)}
      >
        <Icon name="minus" />
      </button>
      {STYLE_RULE_NAMES.map((rule) => (
        <FieldMenu key={rule} layer={layer} rule={rule} />
      ))}
      {sections.map(({ data, scale }) => (
        <Section key={`${data.layer.id} ${scale?.property}`} data={data} scale={scale} isNamed={hasSeveral} />
      ))}
    </div>
  );
}
