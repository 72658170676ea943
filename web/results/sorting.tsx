import type { VNode } from "preact";
import type { SiteField } from "../../core/api/site.js";
import { nearOf } from "../filters/place.js";
import type { Search } from "../filters/search.js";
import { t } from "../messages/index.js";
import { navigate } from "../state/page.js";
import { readableFields } from "./feature.js";

const DIRECTIONS: Partial<Record<SiteField["type"], [rising: string, falling: string]>> = {
  integer: ["low to high", "high to low"],
  decimal: ["low to high", "high to low"],
  date: ["oldest first", "newest first"],
  timestamp: ["oldest first", "newest first"],
  boolean: ["no first", "yes first"],
};

export function canSort({ type }: SiteField): boolean {
  return type !== "json" && type !== "array";
}

/** A sign keeps a field called `distance`, or one whose name starts with a sign, from being misread. */
export function sortKey({ name }: SiteField, isFalling: boolean): string {
  if (isFalling) return `-${name}`;
  return /^[-+ ]|^distance$/.test(name) ? `+${name}` : name;
}

/** Nearest first, where there is a spot and no other order was chosen. */
export function orderOf({ filter }: Search, sortby: string | undefined): string | undefined {
  if (nearOf(filter)) return sortby ?? "distance";
  return sortby === "distance" ? undefined : sortby;
}

export function setSort(sortby: string | undefined): void {
  navigate({ sortby, page: 1 });
}

export function SortMenu({ search, sortby }: { search: Search; sortby?: string }): VNode {
  const options = readableFields(search.layer)
    .filter(canSort)
    .flatMap((field) =>
      (DIRECTIONS[field.type] ?? ["A to Z", "Z to A"]).map((words, index) => ({
        value: sortKey(field, index === 1),
        text: `${field.label}, ${words}`,
      })),
    );
  const isListed = !sortby || sortby === "distance" || options.some(({ value }) => value === sortby);
  return (
    <select
      aria-label={t("sort.label")}
      onChange={({ currentTarget }) => setSort(currentTarget.value || undefined)}
    >
      <option value="" selected={!sortby || sortby === "distance"}>
        {nearOf(search.filter) ? t("sort.nearest") : t("sort.default")}
      </option>
      {[...options, ...(isListed ? [] : [{ value: sortby, text: sortby }])].map(({ value, text }) => (
        <option key={value} value={value} selected={value === sortby}>
          {text}
        </option>
      ))}
    </select>
  );
}
