// What the panel says while it has no layer to show.

import type { VNode } from "preact";
import type { SiteDescription } from "../../core/api/site.js";
import { rich, t } from "../messages/index.js";
import { CopyField } from "../share/copy-field.js";
import { openLayer } from "../state/layers.js";
import { page } from "../state/page.js";
import { Button } from "../ui/button.js";
import { Notice, Skeleton } from "../ui/notice.js";

export function NoLayer({ site }: { site: SiteDescription }): VNode {
  if (site.database === "opening") {
    return (
      <div role="status">
        <Notice icon="layers" title={t("site.opening")} text={t("site.openingHint")} />
        <Skeleton rows={3} />
      </div>
    );
  }
  if (site.database === "unavailable") {
    return <Notice icon="alert" title={t("site.unavailable")} text={t("site.unavailableHint")} />;
  }
  const [first] = site.layers;
  if (first) {
    return (
      <Notice
        icon="layers"
        title={t("site.unknownLayer")}
        text={t("site.unknownLayerHint", { layer: page.value.layer ?? "" })}
      >
        <Button
          label={t("site.showLayer", { layer: first.title })}
          variant="primary"
          onClick={() => openLayer(first.id)}
        />
      </Notice>
    );
  }
  return (
    <div class="first-steps">
      <Notice icon="pin" title={t("welcome.title")} text={t("welcome.hint")} />
      <CopyField label={t("welcome.table")} hint={t("welcome.tableHint")} text="mapsift import places.csv" />
      <CopyField label={t("welcome.imagery")} hint={t("welcome.imageryHint")} text="mapsift tile image.tif" />
      <p class="hint">{rich("welcome.flags")}</p>
    </div>
  );
}
