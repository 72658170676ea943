import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { GisDialog } from "../share/gis-dialog.js";
import { ShareDialog } from "../share/share-dialog.js";
import { openLayer } from "../state/layers.js";
import { addressOf, amend, page } from "../state/page.js";
import type { SiteProps } from "../state/site.js";
import { staffSlots } from "../state/staff-slots.js";
import { useStore } from "../state/store.js";
import { theme, toggleTheme } from "../state/theme.js";
import { Icon, IconButton } from "../ui/icon.js";
import logo from "../ui/logo.svg";

function LayerPicker({ site, layer }: SiteProps): VNode | null {
  if (site.layers.length === 0) return null;
  if (layer && site.layers.length === 1) return <span class="layer-name">{layer.title}</span>;
  return (
    <select
      class="layer-picker"
      aria-label="Layer"
      onChange={({ currentTarget }) => openLayer(currentTarget.value)}
    >
      {!layer && <option selected>Choose a layer</option>}
      {site.layers.map(({ id, title }) => (
        <option key={id} value={id} selected={id === layer?.id}>
          {title}
        </option>
      ))}
    </select>
  );
}

export function TopBar({ site, layer }: SiteProps): VNode {
  const [dialog, setDialog] = useState<"share" | "gis">();
  const staff = useStore(staffSlots);
  const isDark = useStore(theme) === "dark";
  const close = (): void => setDialog(undefined);
  return (
    <header class="top-bar">
      <img src={logo} alt="" width={28} height={28} />
      <h1 class={site.layers.length > 0 ? "has-layer" : ""}>{site.title}</h1>
      <LayerPicker site={site} layer={layer} />
      <div class="top-actions">
        {staff && <staff.Toolbar layer={layer} />}
        {!staff && site.writable && (
          <button
            type="button"
            class="button quiet sign-in"
            title="Staff sign-in"
            onClick={() => amend({ staff: true })}
          >
            <Icon name="lock" />
            <span class="button-text">Staff sign-in</span>
          </button>
        )}
        <button type="button" class="button quiet" title="Use in GIS" onClick={() => setDialog("gis")}>
          <Icon name="globe" />
          <span class="button-text">Use in GIS</span>
        </button>
        <button type="button" class="button quiet" title="Share" onClick={() => setDialog("share")}>
          <Icon name="link" />
          <span class="button-text">Share</span>
        </button>
        <IconButton
          icon={isDark ? "sun" : "moon"}
          label={isDark ? "Light theme" : "Dark theme"}
          onClick={toggleTheme}
        />
      </div>
      {dialog === "gis" && <GisDialog site={site} layer={layer} onClose={close} />}
      {dialog === "share" && <ShareDialog site={site} onClose={close} />}
    </header>
  );
}

export function EmbedBar({ site, layer }: SiteProps): VNode {
  const state = useStore(page);
  return (
    <header class="embed-bar">
      <h1>{layer?.title ?? site.title}</h1>
      <a href={addressOf({ ...state, embed: false })} target="_blank" rel="noopener">
        Open the full map <Icon name="external" />
      </a>
    </header>
  );
}
