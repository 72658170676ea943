import { addProtocol, type GeoJSONSource, Map as LibreMap, setWorkerUrl } from "maplibre-gl";
import workerUrl from "maplibre-gl/dist/maplibre-gl-worker.mjs?url";
import type { LonLat } from "../../../core/geo/extent.js";
import { showable } from "../../../core/geo/geometry.js";
import { fitPadding, MAP_LABEL, MAX_ZOOM, MIN_ZOOM, PICK_RADIUS } from "../palette.js";
import type { Hit, MapRenderer, Mark, Pixel, RendererOptions, Scene } from "../renderer.js";
import { MARKS_SOURCE } from "./data-style.js";
import { DATA_PREFIX, FEED_PROTOCOL, RASTER_PREFIX, styleOf } from "./style.js";

setWorkerUrl(workerUrl);

function createMap({ container, view, sharesScroll }: RendererOptions): LibreMap {
  const map = new LibreMap({
    container,
    ...view,
    style: { version: 8, sources: {}, layers: [] },
    minZoom: MIN_ZOOM,
    maxZoom: MAX_ZOOM,
    maxPitch: 0,
    dragRotate: false,
    touchPitch: false,
    attributionControl: false,
    cooperativeGestures: sharesScroll,
    validateStyle: false,
    // Counts must change with their circles, not fade in after them.
    fadeDuration: 0,
    locale: { "Map.Title": MAP_LABEL },
  });
  map.touchZoomRotate.disableRotation();
  map.keyboard.disableRotation();
  return map;
}

function pick(map: LibreMap, [x, y]: Pixel): Hit | undefined {
  // What lies right under the pointer comes before what is merely near it.
  for (const reach of [0.5, PICK_RADIUS]) {
    const found = map
      .queryRenderedFeatures([
        [x - reach, y - reach],
        [x + reach, y + reach],
      ])
      .find(({ source, layer }) => source.startsWith(DATA_PREFIX) && layer.type !== "symbol");
    if (!found) continue;
    const position = found.geometry.type === "Point" ? (found.geometry.coordinates as LonLat) : undefined;
    return {
      layer: found.source.slice(DATA_PREFIX.length),
      id: found.id,
      properties: found.properties,
      position,
    };
  }
  return undefined;
}

export async function createRenderer(options: RendererOptions): Promise<MapRenderer> {
  const map = createMap(options);
  let scene: Scene | undefined;
  let marks: Mark[] = [];
  let lastStyle = "";
  /** A new style pauses its sources until the next frame, and a paused source loses a refresh. */
  let isRestyling = false;
  /** The revision of each layer's feed that MapLibre has been told to load. */
  let revisions = new Map<string, number>();

  addProtocol(FEED_PROTOCOL, async ({ url }, { signal }) => {
    const [id, z, x, y] = url.split("/").slice(2);
    const feed = scene?.layers.find(({ layer }) => layer.id === decodeURIComponent(id))?.feed;
    return { data: (await feed?.read([Number(z), Number(x), Number(y)], signal)) ?? new ArrayBuffer(0) };
  });

  // MapLibre keeps the old bytes of a tile that is refreshed while it loads, so a refresh waits its turn.
  function refreshSources(): boolean {
    const behind = scene?.layers.filter(({ layer, revision }) => revisions.get(layer.id) !== revision) ?? [];
    for (const { layer, revision } of behind) {
      if (isRestyling || !map.isSourceLoaded(DATA_PREFIX + layer.id)) continue;
      revisions.set(layer.id, revision);
      map.refreshTiles(DATA_PREFIX + layer.id);
      map.triggerRepaint();
    }
    return behind.length > 0;
  }

  map.on("render", () => {
    isRestyling = false;
    refreshSources();
  });
  map.on("idle", () => refreshSources() || options.onDrawn());
  map.on("move", options.onMove);
  map.on("moveend", options.onRest);
  map.on("click", ({ point }) => options.onClick([point.x, point.y]));
  map.on("mousemove", ({ point }) => map.isMoving() || options.onHover([point.x, point.y]));
  map.on("mouseout", () => options.onHover(undefined));
  map.on("error", (event) => {
    const { sourceId } = event as { sourceId?: string };
    if (sourceId?.startsWith(RASTER_PREFIX)) options.onRasterError(sourceId.slice(RASTER_PREFIX.length));
    else if (!sourceId) console.error(event.error);
  });
  await map.once("style.load");

  return {
    setScene(next): void {
      scene = next;
      revisions = new Map(
        next.layers.map(({ layer, revision }) => [layer.id, revisions.get(layer.id) ?? revision]),
      );
      const style = JSON.stringify(styleOf(next, []));
      if (style !== lastStyle) {
        map.setStyle(styleOf(next, marks), { validate: false });
        lastStyle = style;
        isRestyling = true;
      }
      refreshSources();
      map.triggerRepaint();
    },
    setMarks(features): void {
      marks = features;
      map.getSource<GeoJSONSource>(MARKS_SOURCE)?.setData({ type: "FeatureCollection", features });
    },
    view: () => ({ center: map.getCenter().wrap().toArray(), zoom: map.getZoom() }),
    setView: (view, animate) => map.easeTo({ ...view, animate, duration: 350 }),
    fit(bounds, maxZoom, animate): void {
      const padding = fitPadding(options.container);
      map.fitBounds(showable(bounds), { maxZoom, padding, animate, duration: 700 });
    },
    bounds(): ReturnType<MapRenderer["bounds"]> {
      const [southWest, northEast] = map.getBounds().toArray();
      return [...southWest, ...northEast];
    },
    toPixel([longitude, latitude]): Pixel {
      const turns = Math.round((map.getCenter().lng - longitude) / 360);
      const { x, y } = map.project([longitude + 360 * turns, latitude]);
      return [x, y];
    },
    toLonLat: (pixel) => map.unproject(pixel).wrap().toArray(),
    pick: (pixel) => pick(map, pixel),
    tilesInView: () =>
      map.coveringTiles({ tileSize: 512, maxzoom: MAX_ZOOM }).map(({ canonical: { z, x, y } }) => [z, x, y]),
    focus: () => map.getCanvas().focus(),
    destroy: () => map.remove(),
  };
}
