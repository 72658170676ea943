// The active layer's filter, as the sidebar and the results use it.

import type { SiteLayer } from "../../core/api/site.js";
import { splitFilter, withValues } from "../../core/filter/query-string.js";
import { viewBbox } from "../state/map-link.js";
import { navigate, page, withEntry } from "../state/page.js";
import { useSelector, useStore } from "../state/store.js";
import type { PageState } from "../state/url-state.js";

export interface Search {
  layer: SiteLayer;
  filter: string;
  inView: boolean;
  /** The filter, with the map's bounds where the results follow them. Absent until those are known. */
  query?: string;
}

export function filterOf(layer: SiteLayer | undefined, state: PageState): string {
  return layer ? splitFilter(layer, state.filters.get(layer.id)).filter : "";
}

export function useSearch(layer: SiteLayer): Search {
  const filter = useSelector(page, (state) => filterOf(layer, state));
  const inView = useSelector(page, (state) => state.inView);
  const bbox = useStore(viewBbox);
  return { layer, filter, inView, query: inView ? bbox && withValues(filter, "bbox", [bbox]) : filter };
}

/** `change` is given the filter as it is now, which may be newer than the one that was last rendered. */
export function changeFilter(layer: SiteLayer, change: (filter: string) => string, gesture?: string): void {
  const filters = withEntry(page.value.filters, layer.id, change(filterOf(layer, page.value)));
  navigate({ filters, page: 1, selection: undefined }, gesture);
}

export function setInView(layer: SiteLayer, inView: boolean): void {
  const filter = withValues(filterOf(layer, page.value), "bbox", []);
  navigate({ inView, filters: withEntry(page.value.filters, layer.id, filter), page: 1 });
}

export function clearFilter(layer: SiteLayer): void {
  navigate({ filters: withEntry(page.value.filters, layer.id, ""), inView: false, page: 1 });
}
