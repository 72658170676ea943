import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { MapView } from "./map/map-view.js";
import { t } from "./messages/index.js";
import { Panel } from "./panel/panel.js";
import { EmbedBar, TopBar } from "./panel/top-bar.js";
import { activeLayer, page } from "./state/page.js";
import { site, siteError } from "./state/site.js";
import { useSelector, useStore } from "./state/store.js";
import { Notice } from "./ui/notice.js";
import { Toasts } from "./ui/toasts.js";

export function App(): VNode {
  const description = useStore(site);
  const error = useStore(siteError);
  const layer = useSelector(page, (state) => description && activeLayer(description, state));
  const isEmbedded = useSelector(page, (state) => state.embed);
  useEffect(() => {
    if (description) document.title = [layer?.title, description.title].filter(Boolean).join(" · ");
  }, [description, layer]);

  if (!description) {
    return (
      <main class="splash">
        <h1 class="visually-hidden">{document.title}</h1>
        {error ? (
          <Notice
            icon="alert"
            title={t("site.failed")}
            text={t("site.retrying", { reason: error.message })}
          />
        ) : (
          <div class="spinner" role="status" aria-label={t("site.loading")} />
        )}
      </main>
    );
  }
  const Bar = isEmbedded ? EmbedBar : TopBar;
  return (
    <div class={isEmbedded ? "app embedded" : "app"}>
      <Bar site={description} layer={layer} />
      <main class="workspace">
        {!isEmbedded && <Panel site={description} layer={layer} />}
        <MapView site={description} layer={layer} />
      </main>
      <Toasts />
    </div>
  );
}
