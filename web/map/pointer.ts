// What a click or a hover on the map does.
import type { ClusterProperties } from "../../core/api/vector-tiles.js";
import type { LonLat } from "../../core/geo/extent.js";
import { longitudeNear } from "../../core/geo/longitude.js";
import type { Hit, MapRenderer, Pixel } from "../renderers/renderer.js";
import { MAX_ZOOM } from "../renderers/viewport.js";
import { hovered, tool } from "../state/map-link.js";
import { page, select } from "../state/page.js";
import { site } from "../state/site.js";
import { Store } from "../state/store.js";

const SAME_CORNER_PIXELS = 10;
/** Keeps the URL of a drawn area within what proxies accept. */
const MAX_CORNERS = 200;

/** What was clicked, where it cannot be selected by id: features at one position, or one of a layer with no ids. */
export const clickedStack = new Store<{ layer: string; position: LonLat; bbox: string } | undefined>(
  undefined,
);
/** Where the selected feature was clicked, which for a line or an area is where its popup belongs. */
export const clicked = new Store<{ id: string; position: LonLat } | undefined>(undefined);
export const isOverFeature = new Store(false);

function idOf({ layer, id, properties }: Hit): string | undefined {
  const hasIds = site.value?.layers.find((candidate) => candidate.id === layer)?.hasIds;
  const given = properties.feature_id ?? id;
  return hasIds && given !== undefined && !properties.point_count ? String(given) : undefined;
}

export function addToolPosition(map: MapRenderer, pixel: Pixel): void {
  if (!tool.value) return;
  const { kind, positions, finish } = tool.value;
  function isAt(position: LonLat | undefined): boolean {
    const [x, y] = position ? map.toPixel(position) : [Infinity, Infinity];
    return Math.hypot(x - pixel[0], y - pixel[1]) < SAME_CORNER_PIXELS;
  }
  if (kind === "point") {
    finish([map.toLonLat(pixel)]);
  } else if (isAt(positions[0]) || isAt(positions.at(-1))) {
    if (positions.length >= 3) finish(positions);
  } else {
    const [longitude, latitude] = map.toLonLat(pixel);
    // An edge takes the short way round, even where that passes 180 degrees.
    const previous = positions.at(-1)?.[0] ?? longitude;
    const corners: LonLat[] = [...positions, [longitudeNear(longitude, previous), latitude]];
    if (corners.length === MAX_CORNERS) finish(corners);
    else tool.set({ ...tool.value, positions: corners });
  }
}

function boxAround(map: MapRenderer, [x, y]: Pixel): string {
  return [...map.toLonLat([x - 4, y + 4]), ...map.toLonLat([x + 4, y - 4])].join(",");
}

export function onMapClick(map: MapRenderer, pixel: Pixel): void {
  if (tool.value) {
    addToolPosition(map, pixel);
    return;
  }
  const hit = map.pick(pixel);
  const id = hit && idOf(hit);
  const position = hit?.position ?? map.toLonLat(pixel);
  clickedStack.set(undefined);
  if (hit && id !== undefined) {
    clicked.set({ id, position });
    select({ layer: hit.layer, id, open: page.value.selection?.open ?? false });
    return;
  }
  select(undefined);
  if (!hit) return;
  const cluster = (hit.properties.point_count ? hit.properties : {}) as Partial<ClusterProperties>;
  if (cluster.expansion_zoom === undefined) {
    clickedStack.set({
      layer: hit.layer,
      position,
      bbox: cluster.bbox ?? boxAround(map, map.toPixel(position)),
    });
  } else {
    const zoom = Math.max(cluster.expansion_zoom + 0.2, map.view().zoom + 1);
    map.setView({ center: position, zoom: Math.min(zoom, MAX_ZOOM) }, true);
  }
}

export function onMapHover(map: MapRenderer, pixel: Pixel | undefined): void {
  const hit = pixel && !tool.value ? map.pick(pixel) : undefined;
  const id = hit && idOf(hit);
  isOverFeature.set(hit !== undefined);
  if (!hit || id === undefined) hovered.set(undefined);
  else if (hovered.value?.id !== id || hovered.value.layer !== hit.layer) {
    hovered.set({
      layer: hit.layer,
      id,
      geometry: hit.position && { type: "Point", coordinates: hit.position },
    });
  }
}
