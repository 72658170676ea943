// The input that suits one field's type and rules.
import type { VNode } from "preact";
import { propertyOf } from "../../results/feature.js";
import { useStore } from "../../state/store.js";
import { formatValue } from "../../ui/format.js";
import { Choice, Control, type ControlLink } from "../forms/control.js";
import { type DraftStore, setText, storedText } from "./draft.js";
import type { FormField } from "./texts.js";

const PROSE_NAME = /descr|note|comment|summary|remark/i;
const MAX_LINE_LENGTH = 80;
const YES_NO = Object.entries({ "": "Not set", true: "Yes", false: "No" });

interface InputProps {
  field: FormField;
  link: ControlLink;
  text: string;
  isProse: boolean;
  suggestions?: string[];
  onChange(text: string): void;
}

function isRequired({ rules }: FormField): boolean {
  return rules.required || (rules.refusesNull && !rules.hasDefault);
}

function YesNo({ link, text, onChange }: InputProps): VNode {
  return (
    <div class="segmented" role="radiogroup" {...link} aria-labelledby={`${link.id}-label`} tabIndex={-1}>
      {YES_NO.map(([value, words]) => (
        <label key={value}>
          <input type="radio" name={link.id} checked={value === text} onChange={() => onChange(value)} />
          {words}
        </label>
      ))}
    </div>
  );
}

function Input(props: InputProps): VNode {
  const { field, link, text, isProse, suggestions, onChange } = props;
  const { type, rules, name } = field;
  if (type === "boolean") return <YesNo {...props} />;
  if (rules.choices && type !== "array") {
    const values = new Set(["", ...rules.choices.map(String), text]);
    const options = [...values].map((value): [string, string] => [value, value || "Not set"]);
    return <Choice {...link} value={text} options={options} onChange={onChange} />;
  }
  const shared = {
    ...link,
    "data-field": name,
    "aria-required": isRequired(field),
    value: text,
    onInput: ({ currentTarget }: { currentTarget: { value: string } }): void => onChange(currentTarget.value),
  };
  if (isProse) return <textarea {...shared} rows={3} spellcheck={type === "text"} />;
  if (type === "date") return <input {...shared} type="date" />;
  if (type === "timestamp") return <input {...shared} type="datetime-local" step={1} />;
  // A phone's number pad has no minus.
  const isUnsigned = typeof rules.min === "number" && rules.min >= 0;
  const inputMode = isUnsigned ? "decimal" : undefined;
  return (
    <>
      <input {...shared} inputMode={inputMode} autocomplete="off" list={suggestions && `${link.id}-usual`} />
      <datalist id={`${link.id}-usual`}>
        {suggestions?.map((value) => (
          <option key={value} value={value} />
        ))}
      </datalist>
    </>
  );
}

function noteOf(field: FormField): string {
  const { min, max, maxLength } = field.rules;
  const lower = min !== undefined && `from ${min}`;
  const upper = max !== undefined && `${lower ? "to" : "up to"} ${max}`;
  const notes = [
    field.settings.prefix ?? field.settings.suffix?.trim(),
    [lower, upper].filter(Boolean).join(" "),
    maxLength && `up to ${maxLength} characters`,
    isRequired(field) && "required",
  ];
  return notes.filter(Boolean).join(" · ");
}

export function FieldControl({ draft, field }: { draft: DraftStore; field: FormField }): VNode {
  const { typed, stored, failure, clashes, suggestions } = useStore(draft);
  const { name, type, label } = field;
  const theirs = storedText({ stored }, field);
  const isLong = PROSE_NAME.test(name) || theirs.length > MAX_LINE_LENGTH || theirs.includes("\n");
  const clash = stored && clashes?.includes(name) && typed.has(name) && (
    <>
      They saved: {formatValue(field, propertyOf(stored.body, field)) || "nothing"}.{" "}
      <button type="button" class="link-button" data-clash onClick={() => setText(draft, field, theirs)}>
        Use theirs
      </button>
    </>
  );
  return (
    <Control label={label} note={noteOf(field)} error={failure?.fields?.get(name)} hint={clash}>
      {(link) => (
        <Input
          field={field}
          link={link}
          text={typed.get(name) ?? theirs}
          isProse={type === "json" || type === "array" || (type === "text" && isLong)}
          suggestions={type === "text" ? suggestions?.get(name) : undefined}
          onChange={(text) => setText(draft, field, text)}
        />
      )}
    </Control>
  );
}
