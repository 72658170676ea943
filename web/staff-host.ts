// The meeting point of the page and web/staff, a chunk that visitors never download.
import type { ComponentChildren, FunctionComponent } from "preact";
import type { SiteLayer } from "../core/api/site.js";
import type { Item } from "./data/api.js";
import { page } from "./state/page.js";
import { isSignedIn } from "./state/sign-in.js";
import { site } from "./state/site.js";
import { Store } from "./state/store.js";
import { toast } from "./ui/toasts.js";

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

export function loadStaffWhenWanted(): void {
  let isLoading = false;
  async function check(): Promise<void> {
    const isWanted = site.value?.writable && !page.value.embed && (page.value.staff || isSignedIn());
    if (!isWanted || isLoading) return;
    isLoading = true;
    const staff = await import("./staff/index.js").catch(() => undefined);
    if (staff) staffSlots.set(staff.start());
    else toast("The staff tools could not be loaded. Reload the page.", { isError: true });
  }
  site.subscribe(check);
  page.subscribe(check);
}
