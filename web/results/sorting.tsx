import type { VNode } from "preact";
import type { SiteField } from "../../core/api/site.js";
import { traitsOf } from "../../core/fields/roles.js";
import { nearOf } from "../../core/filter/spatial.js";
import type { Search } from "../filters/search.js";
import { t } from "../messages/index.js";
import { navigate } from "../state/page.js";
import { Select } from "../ui/select.js";
import { listedFields } from "./feature.js";

/** A sign keeps a field called `distance`, or one whose name starts with a sign, from being misread. */
export function sortKey({ name }: SiteField, isDescending: boolean): string {
  if (isDescending) return `-${name}`;
  return /^[-+ ]|^distance$/.test(name) ? `+${name}` : name;
}

/** Nearest first, where there is a `near` point and no other order was chosen. */
export function orderOf({ filter }: Search, sortby: string | undefined): string | undefined {
  if (nearOf(filter)) return sortby ?? "distance";
  return sortby === "distance" ? undefined : sortby;
}

/** "" is the default order. */
export function setSort(sortby: string): void {
  navigate({ sortby: sortby || undefined, page: 1 });
}

function sortOptions(field: SiteField): [value: string, label: string][] {
  const { sort } = traitsOf(field);
  if (!sort) return [];
  return [
    [sortKey(field, false), t(`sort.${sort}.ascending`, { field: field.label })],
    [sortKey(field, true), t(`sort.${sort}.descending`, { field: field.label })],
  ];
}

export function SortMenu({ search, sortby }: { search: Search; sortby?: string }): VNode {
  const options = listedFields(search.layer).flatMap(sortOptions);
  const value = sortby === "distance" ? "" : (sortby ?? "");
  options.unshift(["", nearOf(search.filter) ? t("sort.nearest") : t("sort.default")]);
  // A link may ask for an order that the menu does not offer.
  if (!options.some(([option]) => option === value)) options.push([value, value]);
  return <Select aria-label={t("sort.label")} value={value} options={options} onChange={setSort} />;
}
