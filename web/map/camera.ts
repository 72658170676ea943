// Keeps the map's view and the one in the URL in step.

import type { SiteDescription } from "../../core/api/site.js";
import type { LonLatBounds } from "../../core/geo/extent.js";
import { bboxParameter } from "../../core/geo/geometry.js";
import { filterOf } from "../filters/search.js";
import type { MapRenderer, View } from "../renderers/renderer.js";
import { shownOverlays } from "../state/layers.js";
import { viewBbox } from "../state/map-link.js";
import { activeLayer, amend, page } from "../state/page.js";
import { site } from "../state/site.js";
import { boundsOfMatches } from "./matches.js";

export const WORLD_VIEW: View = { center: [10, 30], zoom: 1 };

function isSameView(one: View, other: View): boolean {
  const degreesPerPixel = 360 / 512 / 2 ** one.zoom;
  const drift = Math.hypot(one.center[0] - other.center[0], one.center[1] - other.center[1]);
  return Math.abs(one.zoom - other.zoom) < 0.01 && drift < degreesPerPixel;
}

function contentBounds(description: SiteDescription): LonLatBounds | undefined {
  const overlay = shownOverlays(description, page.value).findLast(({ raster }) => raster.bounds);
  return activeLayer(description, page.value)?.extent ?? overlay?.raster.bounds;
}

export class Camera {
  /** The view that the page chose by itself. It stays out of the URL, and gives way to the first layer. */
  private opening?: View;
  private hasFramedLayer = false;
  private known = page.value.view;
  private readonly stops: (() => void)[];

  constructor(private readonly map: MapRenderer) {
    this.stops = [page.subscribe(() => this.followAddress()), site.subscribe(() => this.frameContent())];
    this.frameContent();
    this.noteRest();
  }

  noteRest(): void {
    const view = this.map.view();
    viewBbox.set(bboxParameter(this.map.bounds()));
    const expected = this.known ?? this.opening;
    if (!expected || isSameView(view, expected)) return;
    this.known = view;
    amend({ view, page: page.value.inView ? 1 : page.value.page });
  }

  close(): void {
    for (const stop of this.stops.splice(0)) stop();
  }

  private frameContent(): void {
    if (!site.value || this.known || this.hasFramedLayer) return;
    const layer = activeLayer(site.value, page.value);
    const { startView, defaultLayer = site.value.layers[0]?.id } = site.value;
    this.hasFramedLayer = layer?.extent !== undefined;
    this.open(startView && (!layer || layer.id === defaultLayer) ? startView : contentBounds(site.value));
    const filter = layer && !page.value.selection ? filterOf(layer, page.value) : "";
    if (!layer || !filter) return;
    const address = page.value;
    void boundsOfMatches(layer, filter).then((bounds) => {
      const isUntouched = page.value === address && this.stops.length > 0;
      if (isUntouched && bounds !== layer.extent) this.open(bounds);
    });
  }

  private open(target: View | LonLatBounds | undefined): void {
    this.opening = undefined;
    if (Array.isArray(target)) this.map.fit(target, 15, false);
    else if (target) this.map.setView(target, false);
    this.opening = this.map.view();
  }

  private followAddress(): void {
    const { view } = page.value;
    if (view === this.known) return;
    this.known = view;
    this.hasFramedLayer = false;
    if (view) this.map.setView(view, false);
    else this.frameContent();
  }
}
