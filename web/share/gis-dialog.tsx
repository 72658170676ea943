// The addresses of the standard services, for QGIS and its kind.
import type { VNode } from "preact";
import type { SiteDescription, SiteLayer, SiteRaster } from "../../core/api/site.js";
import { readable } from "../../core/filter/query-string.js";
import { layerUrl } from "../data/api.js";
import { useSearch } from "../filters/search.js";
import { Dialog } from "../ui/dialog.js";
import { CopyField } from "./copy-field.js";
import { toCql } from "./cql.js";

function LayerAddresses({ baseUrl, layer }: { baseUrl: string; layer: SiteLayer }): VNode {
  const { query = "" } = useSearch(layer);
  const api = (path: string): string => `${baseUrl}/${layerUrl(layer, path, query)}`;
  const cql = toCql(layer, query);
  const wms = readable(new URLSearchParams({ LAYERS: layer.id, ...(cql.text && { CQL_FILTER: cql.text }) }));
  const hint = query ? "with your filter" : undefined;
  return (
    <section>
      <h3>{layer.title}</h3>
      <CopyField label="GeoJSON items" hint={hint} text={api("/items")} />
      <CopyField label="Vector tiles" hint={hint} text={api("/tiles/{z}/{x}/{y}.mvt")} />
      <CopyField
        label="WMS of this layer"
        hint={cql.caveat ? `${hint}, ${cql.caveat}` : hint}
        text={`${baseUrl}/wms?${wms}`}
      />
    </section>
  );
}

function TileSetAddresses({ baseUrl, raster }: { baseUrl: string; raster: SiteRaster }): VNode {
  const name = encodeURIComponent(raster.id);
  return (
    <section>
      <h3>{raster.title}</h3>
      <CopyField label="XYZ" text={`${baseUrl}/xyz/${name}/{z}/{x}/{y}.${raster.tileSet?.extension}`} />
      <CopyField label="TMS" text={`${baseUrl}/tms/1.0.0/${name}`} />
    </section>
  );
}

interface GisDialogProps {
  site: SiteDescription;
  layer?: SiteLayer;
  onClose(): void;
}

export function GisDialog({ site: { baseUrl, overlays }, layer, onClose }: GisDialogProps): VNode {
  return (
    <Dialog title="Use in GIS" onClose={onClose}>
      <p class="hint">Paste an address into QGIS, ArcGIS, GDAL or a web map. None needs a key.</p>
      {layer && <LayerAddresses baseUrl={baseUrl} layer={layer} />}
      <section>
        <h3>Everything on this site</h3>
        <CopyField label="OGC API Features" text={`${baseUrl}/api`} />
        <CopyField label="WMS" text={`${baseUrl}/wms`} />
        <CopyField label="WMTS" hint="imagery" text={`${baseUrl}/wmts/1.0.0/WMTSCapabilities.xml`} />
      </section>
      {overlays
        .filter(({ tileSet }) => tileSet)
        .map((raster) => (
          <TileSetAddresses key={raster.id} baseUrl={baseUrl} raster={raster} />
        ))}
    </Dialog>
  );
}
