// The URLs of the standard services, for QGIS and other clients.

import type { VNode } from "preact";
import type { SiteLayer, SiteRaster } from "../../core/api/site.js";
import { readable } from "../../core/filter/query-string.js";
import { layerUrl } from "../data/api.js";
import { useSearch } from "../filters/search.js";
import { t } from "../messages/index.js";
import { formatList } from "../messages/translator.js";
import type { SiteProps } from "../state/site.js";
import { Dialog } from "../ui/dialog.js";
import { CopyField } from "./copy-field.js";
import { toCql } from "./cql.js";

function LayerUrls({ baseUrl, layer }: { baseUrl: string; layer: SiteLayer }): VNode {
  const { query = "" } = useSearch(layer);
  const api = (path: string): string => `${baseUrl}/${layerUrl(layer, path, query)}`;
  const cql = toCql(layer, query);
  const wms = readable(new URLSearchParams({ LAYERS: layer.id, ...(cql.text && { CQL_FILTER: cql.text }) }));
  const hint = query ? t("gis.filtered") : undefined;
  return (
    <section>
      <h3>{layer.title}</h3>
      <CopyField label={t("gis.items")} hint={hint} text={api("/items")} />
      <CopyField label={t("gis.vectorTiles")} hint={hint} text={api("/tiles/{z}/{x}/{y}.mvt")} />
      <CopyField
        label={t("gis.layerWms")}
        hint={hint && formatList([hint, ...cql.caveats], "unit")}
        text={`${baseUrl}/wms?${wms}`}
      />
    </section>
  );
}

function TileSetUrls({ baseUrl, raster }: { baseUrl: string; raster: SiteRaster }): VNode {
  const name = encodeURIComponent(raster.id);
  return (
    <section>
      <h3>{raster.title}</h3>
      <CopyField label="XYZ" text={`${baseUrl}/xyz/${name}/{z}/{x}/{y}.${raster.tileSet?.extension}`} />
      <CopyField label="TMS" text={`${baseUrl}/tms/1.0.0/${name}`} />
    </section>
  );
}

type GisDialogProps = SiteProps & { onClose(): void };

export function GisDialog({ site: { baseUrl, overlays }, layer, onClose }: GisDialogProps): VNode {
  return (
    <Dialog title={t("gis.title")} onClose={onClose}>
      <p class="hint">{t("gis.hint")}</p>
      {layer && <LayerUrls baseUrl={baseUrl} layer={layer} />}
      <section>
        <h3>{t("gis.site")}</h3>
        <CopyField label="OGC API Features" text={`${baseUrl}/api`} />
        <CopyField label="WMS" text={`${baseUrl}/wms`} />
        <CopyField label="WMTS" hint={t("gis.imagery")} text={`${baseUrl}/wmts/1.0.0/WMTSCapabilities.xml`} />
      </section>
      {overlays
        .filter(({ tileSet }) => tileSet)
        .map((raster) => (
          <TileSetUrls key={raster.id} baseUrl={baseUrl} raster={raster} />
        ))}
    </Dialog>
  );
}
