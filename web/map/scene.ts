// Works out what the map shows from the state of the page, and keeps a renderer showing it.
import type { Facets } from "../../core/api/facets.js";
import type { SiteField, SiteLayer } from "../../core/api/site.js";
import type { ColorScale } from "../../core/style/color-scale.js";
import { layerUrl } from "../data/api.js";
import { fetchJson } from "../data/request.js";
import { filterOf } from "../filters/search.js";
import { PALETTES } from "../renderers/palette.js";
import type { DataLayer, MapRenderer, Scene, ShownRaster } from "../renderers/renderer.js";
import type { PageState } from "../state/address.js";
import { baseLayerOf, shownOverlays } from "../state/layers.js";
import { drawnLayers, viewBbox } from "../state/map-link.js";
import { page, shownLayers } from "../state/page.js";
import { attempt, site, tryAgainSoon } from "../state/site.js";
import { Store } from "../state/store.js";
import { theme } from "../state/theme.js";
import { MAX_CATEGORIES, plainScale, scaleOf } from "./color-scale.js";
import { TileFeed, type TileQuestion } from "./tile-feed.js";

const FADE_AFTER_LEVELS = 3;

/** Whether the map has yet to catch up with the state of the page. */
export const isDrawing = new Store(true);

export function colorField(layer: SiteLayer, state: PageState): SiteField | undefined {
  const name = state.colorBy.get(layer.id) ?? layer.settings.colorBy;
  return layer.fields.find((field) => field.name === name);
}

function tilesUrl(layer: SiteLayer, filter: string, coloring?: SiteField): string {
  const query = new URLSearchParams(filter);
  for (const name of new Set([layer.titleField, coloring?.name])) query.append("properties", name ?? "");
  return layerUrl(layer, "/tiles/{z}/{x}/{y}.mvt", String(query), { "cluster-property": coloring?.name });
}

async function loadScale(layer: SiteLayer, field: SiteField): Promise<ColorScale> {
  const limit = field.settings.colors ? 1000 : MAX_CATEGORIES;
  const { fields } = await fetchJson<Facets>(
    layerUrl(layer, "/facets", "", { properties: field.name, limit }),
  );
  return scaleOf(field, fields[field.name]);
}

/** An overlay that is enlarged far past its pixels is a blur, so it gives way to the base map. */
function faded({ raster, opacity }: ShownRaster, zoom: number): ShownRaster {
  const levelsPast = zoom + Math.log2(512 / raster.tileSize) - raster.maxZoom;
  const share = Math.max(0.1, Math.min(1, 1 - 0.45 * (levelsPast - FADE_AFTER_LEVELS)));
  return { raster, opacity: opacity * Number(share.toFixed(1)) };
}

export class SceneKeeper {
  private readonly feeds = new Map<string, TileFeed>();
  /** By layer. `scale` is absent while it loads. */
  private readonly scales = new Map<string, { key: string; scale?: ColorScale; hasFailed?: boolean }>();
  private readonly stops: (() => void)[];
  private lastScene = "";

  constructor(private readonly renderer: MapRenderer) {
    const update = (): void => this.update();
    const retry = (): void => {
      for (const [id, { hasFailed }] of this.scales) if (hasFailed) this.scales.delete(id);
      update();
    };
    this.stops = [
      page.subscribe(update),
      site.subscribe(update),
      theme.subscribe(update),
      viewBbox.subscribe(update),
      attempt.subscribe(retry),
    ];
    update();
  }

  get isCurrent(): boolean {
    const hasScales = [...this.scales.values()].every(({ scale }) => scale);
    return hasScales && [...this.feeds.values()].every((feed) => feed.isCurrent);
  }

  close(): void {
    for (const stop of this.stops.splice(0)) stop();
    for (const feed of this.feeds.values()) feed.close();
  }

  private scaleFor(layer: SiteLayer, field: SiteField | undefined): ColorScale | undefined {
    const key = JSON.stringify([layer.version, field?.name]);
    const known = this.scales.get(layer.id);
    if (known?.key === key) return known.scale;
    const entry = { key, scale: field ? undefined : plainScale(layer.color), hasFailed: false };
    this.scales.set(layer.id, entry);
    if (!field) return entry.scale;
    loadScale(layer, field)
      .catch((error) => {
        entry.hasFailed = true;
        if (error.isTransient) tryAgainSoon();
        return plainScale(layer.color);
      })
      .then((scale) => {
        entry.scale = scale;
        if (this.stops.length > 0) this.update();
      });
    return undefined;
  }

  private feedFor(layer: SiteLayer): TileFeed | undefined {
    const scale = this.scaleFor(layer, colorField(layer, page.value));
    const known = this.feeds.get(layer.id);
    if (!scale) return known;
    const url = tilesUrl(layer, filterOf(layer, page.value), scale.field);
    const question: TileQuestion = { url, version: layer.version, scale };
    const feed = known ?? new TileFeed(question, this.renderer.tilesInView, () => this.update());
    this.feeds.set(layer.id, feed);
    feed.ask(question);
    return feed;
  }

  private dataLayers(shown: SiteLayer[]): DataLayer[] {
    for (const [id, feed] of this.feeds) {
      if (shown.some((layer) => layer.id === id)) continue;
      feed.close();
      this.feeds.delete(id);
    }
    return shown.flatMap((layer) => {
      const feed = this.feedFor(layer);
      const opacity = page.value.layerOpacity.get(layer.id) ?? 1;
      return feed ? [{ layer, opacity, feed, scale: feed.scale, revision: feed.revision }] : [];
    });
  }

  private update(): void {
    if (!site.value) return;
    const base = baseLayerOf(site.value, page.value);
    const scene: Scene = {
      palette: PALETTES[theme.value],
      basemap: base ? undefined : site.value.basemap,
      rasters: [
        ...(base ? [{ raster: base, opacity: 1 }] : []),
        ...shownOverlays(site.value, page.value).map((shown) => faded(shown, this.renderer.view().zoom)),
      ],
      layers: this.dataLayers(shownLayers(site.value, page.value)),
    };
    const layers = scene.layers.map(({ layer, opacity, revision }) => [layer.id, opacity, revision]);
    const summary = JSON.stringify({ ...scene, layers });
    if (summary !== this.lastScene || !this.isCurrent) isDrawing.set(true);
    if (summary === this.lastScene) return;
    this.lastScene = summary;
    this.renderer.setScene(scene);
    drawnLayers.set(scene.layers);
  }
}
