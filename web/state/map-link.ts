// State that the map shares with the rest of the page, and that is not kept in the URL.

import type { Feature, Geometry } from "geojson";
import type { LonLat, LonLatBounds } from "../../core/geo/extent.js";
import { boundsOfGeometry } from "../../core/geo/positions.js";
import { t } from "../messages/index.js";
import type { DataLayer, MapRenderer } from "../renderers/renderer.js";
import { sheet } from "./layout.js";
import { Store } from "./store.js";

/** Absent until a renderer has loaded. */
export const renderer = new Store<MapRenderer | undefined>(undefined);
/** The map's bounds when it last stopped moving, as a `bbox` parameter. */
export const viewBbox = new Store<string | undefined>(undefined);
/** The feature under the pointer, on the map or in the results. Only the results know its geometry. */
export const hovered = new Store<{ layer: string; id: string; geometry?: Geometry | null } | undefined>(
  undefined,
);
/** Shapes that are not in any layer yet, such as those of a file before its import. */
export const preview = new Store<Feature[]>([]);

export interface Pin {
  position: LonLat;
  onMove(position: LonLat): void;
}

export const marker = new Store<Pin | undefined>(undefined);

/** While there is a tool, clicks on the map collect positions for it. */
export interface Tool {
  kind: "point" | "area";
  prompt: string;
  positions: LonLat[];
  /** Called with no positions if the visitor cancels. */
  finish(positions: LonLat[]): void;
}

export const tool = new Store<Tool | undefined>(undefined);

function runTool(kind: Tool["kind"], prompt: string): Promise<LonLat[]> {
  tool.value?.finish([]);
  const opener = document.activeElement;
  const height = sheet.value;
  sheet.set("peek");
  return new Promise((resolve) => {
    function finish(positions: LonLat[]): void {
      tool.set(undefined);
      sheet.set(height);
      // The sheet has to open again before anything in it can take the focus.
      if (opener instanceof HTMLElement) setTimeout(() => opener.focus({ preventScroll: true }));
      resolve(positions);
    }
    tool.set({ kind, prompt, positions: [], finish });
  });
}

export async function pickPoint(prompt: string): Promise<LonLat | undefined> {
  return (await runTool("point", prompt))[0];
}

/** Resolves to the corners, or to none if the visitor cancels. */
export function drawArea(): Promise<LonLat[]> {
  return runTool("area", t("spatial.drawPrompt"));
}

export function zoomTo(bounds: LonLatBounds, maxZoom = 15): void {
  renderer.value?.fit(bounds, maxZoom, true);
}

export function zoomToGeometry(geometry: Geometry): void {
  const bounds = boundsOfGeometry(geometry);
  const zoom = renderer.value?.view().zoom ?? 0;
  if (bounds) zoomTo(bounds, geometry.type === "Point" ? Math.max(zoom, 12) : 17);
}

/** What is on the map now, for the legend and the cards. */
export const drawnLayers = new Store<DataLayer[]>([]);
