import type { ComponentChildren, FunctionComponent } from "preact";
import type { SiteLayer } from "../../core/api/site.js";
import type { Item } from "../data/api.js";
import { Store } from "./store.js";

/** What `start()` of web/staff/index.tsx gives back. */
export interface StaffSlots {
  /** In the top bar, in place of the sign-in link. `layer` is absent in an empty installation. */
  Toolbar: FunctionComponent<{ layer?: SiteLayer }>;
  /** In the detail view, under the title. */
  DetailActions: FunctionComponent<{ layer: SiteLayer; feature: Item }>;
}

export const staffSlots = new Store<StaffSlots | undefined>(undefined);

/** Shown in place of the results, with the map still usable. */
export const staffPanel = new Store<ComponentChildren>(null);
