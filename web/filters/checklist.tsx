import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { CategoryFacet, Facets } from "../../core/api/facets.js";
import { EMPTY_TEXT } from "../../core/filter/literals.js";
import { pageParameterFor } from "../../core/filter/parameter-names.js";
import { toggled, valuesOf } from "../../core/filter/query-string.js";
import { layerUrl } from "../data/api.js";
import { t } from "../messages/index.js";
import { useJson } from "../state/use-request.js";
import { LinkButton } from "../ui/button.js";
import { formatCount } from "../ui/format.js";
import { TypedInput } from "../ui/typed-input.js";
import { changeFilter } from "./search.js";
import type { FieldProps } from "./sidebar.js";

/** A list up to this long is shown whole. A longer one shows fewer, and has a search box. */
const SHORT_LIST = 8;
const FOLDED_LIST = 6;

interface ChoiceProps {
  label: string;
  count: number;
  isChecked: boolean;
  onToggle(isChecked: boolean): void;
}

function Choice({ label, count, isChecked, onToggle }: ChoiceProps): VNode {
  return (
    <label class={count === 0 && !isChecked ? "choice none" : "choice"}>
      <input
        type="checkbox"
        checked={isChecked}
        onChange={({ currentTarget }) => onToggle(currentTarget.checked)}
      />
      <span class="choice-name" title={label}>
        {label}
      </span>{" "}
      <span class="choice-count">{formatCount(count)}</span>
    </label>
  );
}

export function Checklist({ search, field, facet }: FieldProps<CategoryFacet>): VNode {
  const { layer, filter, query } = search;
  const [searchText, setSearchText] = useState("");
  const [isUnfolded, setUnfolded] = useState(false);
  const url = layerUrl(layer, "/facets", query, { properties: field.name, "facet-search": searchText });
  const found = useJson<Facets>(searchText ? url : undefined, layer.version).body?.fields[field.name];
  const name = pageParameterFor(field);
  const chosen = valuesOf(filter, name);
  const isMissingChosen = valuesOf(filter, "missing").includes(field.name);
  const isLong = facet.distinct > SHORT_LIST;

  const listed = (found?.kind === "category" ? found : facet).values;
  const isFolded = isLong && !isUnfolded && !searchText;
  const shown = listed.filter(
    ({ value }, index) => !isFolded || index < FOLDED_LIST || chosen.includes(value),
  );
  // The counts choose the values of a long list, but never their order, so that rows stay under the pointer.
  shown.sort((one, other) => one.rank - other.rank);

  function toggle(parameter: string, value: string): (isChecked: boolean) => void {
    return (isChecked) => changeFilter(layer, (current) => toggled(current, parameter, value, isChecked));
  }

  return (
    <>
      {isLong && (
        <TypedInput
          type="search"
          label={t("filter.findIn", { field: field.label })}
          placeholder={t("filter.findAmong", { count: facet.distinct })}
          value={searchText}
          onValue={setSearchText}
        />
      )}
      <div class={isLong && !isFolded ? "choices long" : "choices"}>
        {shown.map(({ value, count }) => (
          <Choice
            key={value}
            label={value || t("value.empty")}
            count={count}
            isChecked={chosen.includes(value || EMPTY_TEXT)}
            onToggle={toggle(name, value || EMPTY_TEXT)}
          />
        ))}
        {!searchText && (facet.missing > 0 || isMissingChosen) && (
          <Choice
            label={t("value.missing")}
            count={facet.missing}
            isChecked={isMissingChosen}
            onToggle={toggle("missing", field.name)}
          />
        )}
      </div>
      {searchText && shown.length === 0 && <p class="hint">{t("filter.notFound", { text: searchText })}</p>}
      {isLong && !searchText && (
        <LinkButton
          label={isUnfolded ? t("filter.fewer") : t("filter.more")}
          onClick={() => setUnfolded(!isUnfolded)}
        />
      )}
    </>
  );
}
