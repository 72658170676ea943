// The meeting point of the page and web/staff, a chunk that visitors never download.
// Staff code may also import from ui/ (Dialog, Icon, toast, formatValue) and data/ (api.ts, request.ts).
import type { Feature } from "geojson";
import type { ComponentChildren, FunctionComponent } from "preact";
import type { LonLatBounds } from "../server/layers/layer.js";
import type { SiteLayer } from "../server/site/description.js";
import type { Item } from "./data/api.js";
import type { LonLat } from "./map/renderer.js";
import { openLayer } from "./state/layers.js";
import { revealResults } from "./state/layout.js";
import { marker, pickSpot, preview, zoomTo } from "./state/map-link.js";
import { amend, page, select } from "./state/page.js";
import { isSignedIn } from "./state/sign-in.js";
import { refreshSite, site } from "./state/site.js";
import { Store } from "./state/store.js";

export { STAFF_STORAGE_KEY } from "./state/sign-in.js";

/** What `start(host)` of web/staff/index.tsx gives back. */
export interface StaffSlots {
  /** In the top bar, in place of the sign-in link. `layer` is absent in an empty installation. */
  Toolbar: FunctionComponent<{ layer?: SiteLayer }>;
  /** In the detail view, under the title. */
  DetailActions: FunctionComponent<{ layer: SiteLayer; feature: Item }>;
}

export interface StaffHost {
  /** Shows a form, say, in place of the results, with the map still usable. Null brings the results back. */
  showPanel(content: ComponentChildren): void;
  /** Waits for a click on the map, or Enter at its centre. Gives undefined on Cancel or Escape. */
  pickSpot(prompt: string): Promise<LonLat | undefined>;
  /** Shows the one marker, which pointer and arrow keys move. Call it again to move it from a form. */
  showMarker(position: LonLat, onMove: (position: LonLat) => void): void;
  hideMarker(): void;
  /** Draws features that are in no layer yet. An empty list removes them. */
  showPreview(features: Feature[]): void;
  zoomTo(bounds: LonLatBounds): void;
  /** Opens a feature's detail view, or with no id closes it. */
  select(layerId: string, featureId?: string): void;
  /** Makes a layer the active one and zooms to it. Call `refresh` first if it is new. */
  openLayer(layerId: string): void;
  /** Fetches the layers' versions now, after a write, and so whatever has changed. */
  refresh(): Promise<void>;
  /** Takes `#staff` out of the URL, once signed in or on giving up. */
  leaveSignIn(): void;
}

export const staffSlots = new Store<StaffSlots | undefined>(undefined);
export const staffPanel = new Store<ComponentChildren>(null);

const host: StaffHost = {
  showPanel(content): void {
    staffPanel.set(content);
    if (content) revealResults();
  },
  pickSpot,
  showMarker: (position, onMove) => marker.set({ position, onMove }),
  hideMarker: () => marker.set(undefined),
  showPreview: (features) => preview.set(features),
  zoomTo,
  select: (layer, id) => select(id === undefined ? undefined : { layer, id, open: true }),
  openLayer,
  refresh: refreshSite,
  leaveSignIn: () => amend({ staff: false }),
};

export function loadStaffWhenWanted(): void {
  const chunks = import.meta.glob<{ start(host: StaffHost): StaffSlots }>("./staff/index.tsx");
  let isLoading = false;
  async function check(): Promise<void> {
    const isWanted = site.value?.writable && !page.value.embed && (page.value.staff || isSignedIn());
    if (!isWanted || isLoading) return;
    isLoading = true;
    for (const load of Object.values(chunks)) staffSlots.set((await load()).start(host));
  }
  site.subscribe(check);
  page.subscribe(check);
}
