// What the panel says while it has no layer to show.
import type { VNode } from "preact";
import type { SiteDescription } from "../../core/api/site.js";
import { CopyField } from "../share/copy-field.js";
import { openLayer } from "../state/layers.js";
import { page } from "../state/page.js";
import { Notice, Skeleton } from "../ui/notice.js";

export function NoLayer({ site }: { site: SiteDescription }): VNode {
  if (site.database === "opening") {
    return (
      <div role="status">
        <Notice icon="layers" title="Getting the places ready">
          <p>The database is starting. They will appear here by themselves.</p>
        </Notice>
        <Skeleton rows={3} />
      </div>
    );
  }
  if (site.database === "unavailable") {
    return (
      <Notice icon="alert" title="The places are unavailable for now">
        <p>The database cannot be reached. The map and its imagery still work, and this page keeps trying.</p>
      </Notice>
    );
  }
  const [first] = site.layers;
  if (first) {
    return (
      <Notice icon="layers" title="This layer is not here">
        <p>There is no layer named “{page.value.layer}”. It may have been removed.</p>
        <button type="button" class="button primary" onClick={() => openLayer(first.id)}>
          Show {first.title}
        </button>
      </Notice>
    );
  }
  return (
    <div class="first-steps">
      <Notice icon="pin" title="Add your first layer">
        <p>Run one of these where the server runs. This page will show the result by itself.</p>
      </Notice>
      <CopyField
        label="A table of places"
        hint="CSV, Excel, GeoJSON, Shapefile, GeoPackage, KML or GPX"
        text="mapsift import places.csv"
      />
      <CopyField label="Imagery" hint="A GeoTIFF in any projection" text="mapsift tile image.tif" />
      <p class="hint">
        If the server was started with <code>--data</code> or <code>--database</code>, give the same here.
      </p>
    </div>
  );
}
