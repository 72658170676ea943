import type { VNode } from "preact";
import type { SiteDescription } from "../../core/api/site.js";
import { escapeMarkup } from "../../core/text/markup.js";
import { t } from "../messages/index.js";
import { renderer } from "../state/map-link.js";
import { activeLayer, page } from "../state/page.js";
import { formatUrlState } from "../state/url-state.js";
import { Dialog } from "../ui/dialog.js";
import { CopyField } from "./copy-field.js";

export function ShareDialog({ site, onClose }: { site: SiteDescription; onClose(): void }): VNode {
  const state = {
    ...page.value,
    layer: activeLayer(site, page.value)?.id,
    view: renderer.value?.view(),
    staff: false,
  };
  const link = (embed: boolean): string => `${site.baseUrl}/${formatUrlState({ ...state, embed })}`;
  const frame = `<iframe src="${escapeMarkup(link(true))}" title="${escapeMarkup(document.title)}" width="100%" height="480" allow="fullscreen" style="border:0"></iframe>`;
  return (
    <Dialog title={t("share.title")} onClose={onClose}>
      <p class="hint">{t("share.hint")}</p>
      <CopyField label={t("share.link")} text={link(false)} />
      <CopyField label={t("share.embed")} hint={t("share.embedHint")} text={frame} />
    </Dialog>
  );
}
