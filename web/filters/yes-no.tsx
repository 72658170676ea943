import type { VNode } from "preact";
import { useId } from "preact/hooks";
import type { BooleanFacet } from "../../core/api/facets.js";
import { readBoolean } from "../../core/filter/literals.js";
import { pageParameterFor } from "../../core/filter/parameter-names.js";
import { valuesOf, withoutField, withValues } from "../../core/filter/query-string.js";
import { t } from "../messages/index.js";
import { formatCount, formatValue } from "../ui/format.js";
import { changeFilter } from "./search.js";
import type { FieldProps } from "./sidebar.js";

export function YesNo({ search: { layer, filter }, field, facet }: FieldProps<BooleanFacet>): VNode {
  const group = useId();
  const name = pageParameterFor(field);
  const chosen = valuesOf(filter, name);
  const current = chosen.length === 1 ? String(readBoolean(chosen[0]) === true) : "";
  const options = [
    { value: "", label: t("filter.any"), count: undefined },
    ...facet.values.map(({ value, count }) => ({
      value: String(value),
      label: formatValue(field, value),
      count,
    })),
  ];
  function choose(value: string): void {
    changeFilter(layer, (now) => (value ? withValues(now, name, [value]) : withoutField(now, field)));
  }
  return (
    <div class="segmented">
      {options.map(({ value, label, count }) => (
        <label key={value}>
          <input type="radio" name={group} checked={value === current} onChange={() => choose(value)} />
          {label} {count !== undefined && <small>{formatCount(count)}</small>}
        </label>
      ))}
    </div>
  );
}
