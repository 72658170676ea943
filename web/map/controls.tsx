// Zoom, full screen, scale and credits, the same over either renderer.
import type { RefObject, VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { SiteDescription, SiteLayer } from "../../core/api/site.js";
import { distanceMetres } from "../../core/geo/geometry.js";
import { filterOf } from "../filters/search.js";
import { MAX_ZOOM, MIN_ZOOM } from "../renderers/palette.js";
import type { MapRenderer } from "../renderers/renderer.js";
import { baseLayerOf, shownOverlays } from "../state/layers.js";
import { zoomTo } from "../state/map-link.js";
import { page, shownLayers } from "../state/page.js";
import { usePart, useStore } from "../state/store.js";
import { formatDistance } from "../ui/format.js";
import { IconButton } from "../ui/icon.js";
import { boundsOfMatches } from "./matches.js";
import { moves } from "./use-renderer.js";

const MAX_SCALE_PIXELS = 100;
const SOURCES = new Map([
  ["Natural Earth", "https://www.naturalearthdata.com/"],
  ["GeoNames (CC BY 4.0)", "https://www.geonames.org/"],
  ["© OpenStreetMap contributors", "https://www.openstreetmap.org/copyright"],
]);

interface ZoomProps {
  map: MapRenderer;
  frame: RefObject<HTMLElement | null>;
  layer?: SiteLayer;
}

export function ZoomButtons({ map, frame, layer }: ZoomProps): VNode {
  const [isFullScreen, setFullScreen] = useState(false);
  useEffect(() => {
    const onChange = (): void => setFullScreen(document.fullscreenElement !== null);
    document.addEventListener("fullscreenchange", onChange);
    return () => document.removeEventListener("fullscreenchange", onChange);
  }, []);
  function zoomBy(levels: number): void {
    const { center, zoom } = map.view();
    map.setView({ center, zoom: Math.max(MIN_ZOOM, Math.min(MAX_ZOOM, zoom + levels)) }, true);
  }
  const filter = usePart(page, (state) => (layer ? filterOf(layer, state) : ""));
  async function showMatches(): Promise<void> {
    const bounds = layer && (await boundsOfMatches(layer, filter));
    if (bounds) zoomTo(bounds);
  }
  return (
    <div class="map-buttons">
      <div class="zoom-buttons">
        <IconButton icon="plus" label="Zoom in" onClick={() => zoomBy(1)} />
        <IconButton icon="minus" label="Zoom out" onClick={() => zoomBy(-1)} />
      </div>
      <div>
        {layer?.extent && <IconButton icon="frame" label="Zoom to the results" onClick={showMatches} />}
        {document.fullscreenEnabled && (
          <IconButton
            icon={isFullScreen ? "shrink" : "expand"}
            label={isFullScreen ? "Leave full screen" : "Full screen"}
            onClick={() => (isFullScreen ? document.exitFullscreen() : frame.current?.requestFullscreen())}
          />
        )}
      </div>
    </div>
  );
}

export function ScaleBar({ map }: { map: MapRenderer }): VNode | null {
  useStore(moves);
  const { center } = map.view();
  const [x, y] = map.toPixel(center);
  const longest = distanceMetres(center, map.toLonLat([x + 1, y])) * MAX_SCALE_PIXELS;
  if (!(longest > 0)) return null;
  const power = 10 ** Math.floor(Math.log10(longest));
  const metres = power * ([5, 2].find((factor) => factor * power <= longest) ?? 1);
  return (
    <div class="scale">
      {formatDistance(metres)}
      <div style={{ width: `${(MAX_SCALE_PIXELS * metres) / longest}px` }} />
    </div>
  );
}

export function Attribution({ site }: { site: SiteDescription }): VNode {
  const state = useStore(page);
  const base = baseLayerOf(site, state);
  const credits = new Set([
    ...shownLayers(site, state).map(({ attribution }) => attribution),
    ...shownOverlays(site, state).map(({ raster }) => raster.attribution),
    ...(base ? [base.attribution] : [...SOURCES.keys()].slice(0, 2)),
  ]);
  return (
    <ul class="attribution" aria-label="Credits">
      {[...credits].filter(Boolean).map((credit = "") => (
        <li key={credit}>
          {SOURCES.has(credit) ? (
            <a href={SOURCES.get(credit)} target="_blank" rel="noopener noreferrer">
              {credit}
            </a>
          ) : (
            credit
          )}
        </li>
      ))}
    </ul>
  );
}
