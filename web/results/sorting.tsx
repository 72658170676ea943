import type { VNode } from "preact";
import type { SiteField } from "../../core/api/site.js";
import { traitsOf } from "../../core/fields/roles.js";
import { nearOf } from "../../core/filter/spatial.js";
import type { Search } from "../filters/search.js";
import { t } from "../messages/index.js";
import { navigate } from "../state/page.js";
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

export function setSort(sortby: string | undefined): void {
  navigate({ sortby, page: 1 });
}

function sortOptions(field: SiteField): { value: string; text: string }[] {
  const { sort } = traitsOf(field);
  if (!sort) return [];
  return [
    { value: sortKey(field, false), text: t(`sort.${sort}.ascending`, { field: field.label }) },
    { value: sortKey(field, true), text: t(`sort.${sort}.descending`, { field: field.label }) },
  ];
}

export function SortMenu({ search, sortby }: { search: Search; sortby?: string }): VNode {
  const options = listedFields(search.layer).flatMap(sortOptions);
  const isOffered = !sortby || sortby === "distance" || options.some(({ value }) => value === sortby);
  return (
    <select
      aria-label={t("sort.label")}
      onChange={({ currentTarget }) => setSort(currentTarget.value || undefined)}
    >
      <option value="" selected={!sortby || sortby === "distance"}>
        {nearOf(search.filter) ? t("sort.nearest") : t("sort.default")}
      </option>
      {[...options, ...(isOffered ? [] : [{ value: sortby, text: sortby }])].map(({ value, text }) => (
        <option key={value} value={value} selected={value === sortby}>
          {text}
        </option>
      ))}
    </select>
  );
}
