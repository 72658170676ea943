// The input that suits one field's type and rules.

import type { VNode } from "preact";
import { isRequired } from "../../../core/api/field-rules.js";
import { isProse } from "../../../core/fields/prose.js";
import { traitsOf } from "../../../core/fields/roles.js";
import { t } from "../../messages/staff.js";
import { propertyOf } from "../../results/feature.js";
import { useStore } from "../../state/store.js";
import { LinkButton } from "../../ui/button.js";
import { formatValue } from "../../ui/format.js";
import { Select } from "../../ui/select.js";
import { Control, type ControlAttributes, Suggestions } from "../forms/control.js";
import { type DraftStore, setText, storedText } from "./draft.js";
import type { FormField } from "./texts.js";

interface InputProps {
  field: FormField;
  attributes: ControlAttributes;
  text: string;
  isMultiline: boolean;
  suggestions?: string[];
  onChange(text: string): void;
}

function YesNo({ attributes, text, onChange }: InputProps): VNode {
  const options = Object.entries({ "": t("field.notSet"), true: t("value.yes"), false: t("value.no") });
  return (
    <div
      class="segmented"
      role="radiogroup"
      {...attributes}
      aria-labelledby={`${attributes.id}-label`}
      tabIndex={-1}
    >
      {options.map(([value, label]) => (
        <label key={value}>
          <input
            type="radio"
            name={attributes.id}
            checked={value === text}
            onChange={() => onChange(value)}
          />
          {label}
        </label>
      ))}
    </div>
  );
}

function Input(props: InputProps): VNode {
  const { field, attributes, text, isMultiline, suggestions, onChange } = props;
  const { rules, name } = field;
  const { input, kind } = traitsOf(field);
  if (input === "boolean") return <YesNo {...props} />;
  if (rules.choices && kind !== "array") {
    const values = new Set(["", ...rules.choices.map(String), text]);
    const options = [...values].map((value): [string, string] => [value, value || t("field.notSet")]);
    return <Select {...attributes} value={text} options={options} onChange={onChange} />;
  }
  const shared = {
    ...attributes,
    "data-field": name,
    "aria-required": isRequired(rules),
    value: text,
    onInput: ({ currentTarget }: { currentTarget: { value: string } }): void => onChange(currentTarget.value),
  };
  if (isMultiline || input === "json") return <textarea {...shared} rows={3} spellcheck={input === "text"} />;
  if (input === "date") return <input {...shared} type="date" />;
  if (input === "datetime") return <input {...shared} type="datetime-local" step={1} />;
  // A phone's number pad has no minus.
  const isUnsigned = typeof rules.min === "number" && rules.min >= 0;
  const list = suggestions && `${attributes.id}-usual`;
  return (
    <>
      <input {...shared} inputMode={isUnsigned ? "decimal" : undefined} autocomplete="off" list={list} />
      <Suggestions id={`${attributes.id}-usual`} values={suggestions} />
    </>
  );
}

function rangeNote({ min, max }: FormField["rules"]): string | undefined {
  if (min === undefined) return max === undefined ? undefined : t("field.max", { max });
  return max === undefined ? t("field.min", { min }) : t("field.range", { min, max });
}

function noteOf({ settings, rules }: FormField): string {
  const notes = [
    settings.prefix ?? settings.suffix?.trim(),
    rangeNote(rules),
    rules.maxLength && t("field.maxLength", { count: rules.maxLength }),
    isRequired(rules) && t("field.required"),
  ];
  return notes.filter(Boolean).join(" · ");
}

export function FieldControl({ draft, field }: { draft: DraftStore; field: FormField }): VNode {
  const { typed, stored, failure, conflicts, suggestions } = useStore(draft);
  const { name, type, label } = field;
  const theirs = storedText({ stored }, field);

  const value = stored && formatValue(field, propertyOf(stored.body, field));
  const conflict = stored && conflicts?.includes(name) && typed.has(name) && (
    <>
      {value ? t("conflict.theirValue", { value }) : t("conflict.theirBlank")}{" "}
      <LinkButton
        label={t("conflict.useTheirs")}
        data-conflict
        onClick={() => setText(draft, field, theirs)}
      />
    </>
  );
  return (
    <Control label={label} note={noteOf(field)} error={failure?.fields?.get(name)} hint={conflict}>
      {(attributes) => (
        <Input
          field={field}
          attributes={attributes}
          text={typed.get(name) ?? theirs}
          isMultiline={isProse(field, theirs)}
          suggestions={type === "text" ? suggestions?.get(name) : undefined}
          onChange={(text) => setText(draft, field, text)}
        />
      )}
    </Control>
  );
}
