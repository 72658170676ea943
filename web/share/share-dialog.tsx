import type { VNode } from "preact";
import type { SiteDescription } from "../../core/api/site.js";
import { writeAddress } from "../state/address.js";
import { renderer } from "../state/map-link.js";
import { activeLayer, page } from "../state/page.js";
import { Dialog } from "../ui/dialog.js";
import { CopyField } from "./copy-field.js";

function attribute(text: string): string {
  return text.replaceAll("&", "&amp;").replaceAll('"', "&quot;").replaceAll("<", "&lt;");
}

export function ShareDialog({ site, onClose }: { site: SiteDescription; onClose(): void }): VNode {
  const state = {
    ...page.value,
    layer: activeLayer(site, page.value)?.id,
    view: renderer.value?.view(),
    staff: false,
  };
  const link = (embed: boolean): string => `${site.baseUrl}/${writeAddress({ ...state, embed })}`;
  const frame = `<iframe src="${attribute(link(true))}" title="${attribute(document.title)}" width="100%" height="480" allow="fullscreen" style="border:0"></iframe>`;
  return (
    <Dialog title="Share this map" onClose={onClose}>
      <p class="hint">Both keep the layers, filters, view and selection that you see now.</p>
      <CopyField label="Link" text={link(false)} />
      <CopyField label="Embed" hint="HTML for another site" text={frame} />
    </Dialog>
  );
}
