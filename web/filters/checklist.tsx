import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { CategoryFacet, Facets } from "../../core/api/facets.js";
import { layerUrl } from "../data/api.js";
import { useAnswer } from "../state/use-answer.js";
import { formatCount } from "../ui/format.js";
import { TypedInput } from "../ui/typed-input.js";
import { EMPTY_TEXT, parameterFor, toggled, valuesOf } from "./filter.js";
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
  const [words, setWords] = useState("");
  const [isUnfolded, setUnfolded] = useState(false);
  const url = layerUrl(layer, "/facets", query, { properties: field.name, "facet-search": words });
  const found = useAnswer<Facets>(words ? url : undefined, layer.version).body?.fields[field.name];
  const name = parameterFor(field);
  const chosen = valuesOf(filter, name);
  const isMissingChosen = valuesOf(filter, "missing").includes(field.name);
  const isLong = facet.distinct > SHORT_LIST;

  const listed = (found?.kind === "category" ? found : facet).values;
  const isFolded = isLong && !isUnfolded && !words;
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
          label={`Find in ${field.label}`}
          placeholder={`Find among ${formatCount(facet.distinct)}`}
          value={words}
          onValue={setWords}
        />
      )}
      <div class={isLong && !isFolded ? "choices long" : "choices"}>
        {shown.map(({ value, count }) => (
          <Choice
            key={value}
            label={value || "(empty)"}
            count={count}
            isChecked={chosen.includes(value || EMPTY_TEXT)}
            onToggle={toggle(name, value || EMPTY_TEXT)}
          />
        ))}
        {!words && (facet.missing > 0 || isMissingChosen) && (
          <Choice
            label="Not given"
            count={facet.missing}
            isChecked={isMissingChosen}
            onToggle={toggle("missing", field.name)}
          />
        )}
      </div>
      {words && shown.length === 0 && <p class="hint">Nothing here is called “{words}”.</p>}
      {isLong && !words && (
        <button type="button" class="link-button" onClick={() => setUnfolded(!isUnfolded)}>
          {isUnfolded ? "Show fewer" : "Show more"}
        </button>
      )}
    </>
  );
}
