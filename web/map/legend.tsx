// What the colours mean, and the choice of the field that gives them.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { SiteLayer } from "../../core/api/site.js";
import type { DataLayer } from "../renderers/renderer.js";
import { readableFields } from "../results/feature.js";
import { isPhone } from "../state/layout.js";
import { drawnLayers } from "../state/map-link.js";
import { navigate, page, withEntry } from "../state/page.js";
import { usePart, useStore } from "../state/store.js";
import { Icon } from "../ui/icon.js";
import { colorField } from "./scene.js";

function ColorMenu({ layer }: { layer: SiteLayer }): VNode {
  const current = usePart(page, (state) => colorField(layer, state));
  const fields = readableFields(layer).filter(({ type }) => type !== "json" && type !== "array");
  const choose = (name: string): void => navigate({ colorBy: withEntry(page.value.colorBy, layer.id, name) });
  return (
    <label class="color-menu">
      Colour by
      <select onChange={({ currentTarget }) => choose(currentTarget.value)}>
        <option value="" selected={!current}>
          Nothing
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

function Key({ data: { layer, scale }, isNamed }: { data: DataLayer; isNamed: boolean }): VNode {
  const other = scale.field ? scale.otherLabel : layer.title;
  const entries = [...scale.classes, ...(other ? [{ label: other, color: scale.other }] : [])];
  return (
    <div>
      {isNamed && scale.field && (
        <p class="eyebrow">
          {layer.title}: {scale.field.label}
        </p>
      )}
      <ul aria-label={`Legend of ${layer.title}`}>
        {entries.map(({ label, color }) => (
          <li key={label + color}>
            <span class="swatch" style={{ background: color }} />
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
    const scale = drawn.find((data) => data.layer.id === layer.id)?.scale;
    const colors = scale?.field ? scale.classes.slice(0, 5).map(({ color }) => color) : [layer.color];
    return (
      <div class="legend folded">
        <button type="button" aria-expanded={false} onClick={() => setOpen(true)}>
          {colors.map((color) => (
            <span key={color} class="swatch" style={{ background: color }} />
          ))}
          <span class="unseen">Legend: </span>
          <span>{scale?.field?.label ?? "Colours"}</span>
        </button>
      </div>
    );
  }
  const keyed = drawn.filter(({ scale }) => scale.field || drawn.length > 1).reverse();
  return (
    <div class="legend">
      <button
        type="button"
        class="icon-button"
        aria-label="Legend"
        aria-expanded={true}
        onClick={() => setOpen(false)}
      >
        <Icon name="minus" />
      </button>
      <ColorMenu layer={layer} />
      {keyed.map((data) => (
        <Key key={data.layer.id} data={data} isNamed={drawn.length > 1} />
      ))}
    </div>
  );
}
