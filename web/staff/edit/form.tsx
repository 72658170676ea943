// The form of one feature, generated from its layer's fields.

import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import { rich, t } from "../../messages/staff.js";
import { titleOf } from "../../results/feature.js";
import { pickPoint } from "../../state/map-link.js";
import { useStore } from "../../state/store.js";
import { Button, LinkButton } from "../../ui/button.js";
import { FormHeading, TextControl } from "../forms/control.js";
import { cancelTask } from "../forms/task.js";
import { type DraftStore, hasEditablePosition, positionTextOf, toPositionText } from "./draft.js";
import { FieldControl } from "./field.js";
import { PhotoControl } from "./photo.js";
import { saveDraft } from "./save.js";

const AXES = [
  [1, "position.lat"],
  [0, "position.lon"],
] as const;

function PositionControl({ draft }: { draft: DraftStore }): VNode {
  const position = positionTextOf(useStore(draft));
  const error = draft.value.failure?.position;
  function type(axis: number, text: string): void {
    draft.update({ position: axis === 0 ? [text, position[1]] : [position[0], text] });
  }
  async function pick(): Promise<void> {
    const point = await pickPoint(t("position.prompt"));
    if (point) draft.update({ position: toPositionText(point) });
  }
  return (
    <div>
      <div class="control-pair">
        {AXES.map(([axis, label]) => (
          <TextControl
            key={axis}
            label={t(label)}
            value={position[axis]}
            isInvalid={Boolean(error)}
            onInput={(text) => type(axis, text)}
          />
        ))}
      </div>
      {error && <p class="problem">{error}</p>}
      <p class="hint">
        {rich(position[0] ? "position.move" : "position.missing", {
          pick: (label) => <LinkButton label={label} onClick={pick} />,
        })}
      </p>
    </div>
  );
}

export function FeatureForm({ draft }: { draft: DraftStore }): VNode {
  const { layer, fields, stored, failure, isSaving } = useStore(draft);
  const form = useRef<HTMLFormElement>(null);

  async function submit(event: Event): Promise<void> {
    event.preventDefault();
    const inputs = [...(form.current?.querySelectorAll("input") ?? [])];
    const unfinished = inputs
      .filter(({ validity }) => validity.badInput)
      .map(({ dataset }) => dataset.field ?? "");
    await saveDraft(draft, unfinished);
    // The timeout lets the errors render before the first one takes the focus.
    setTimeout(() => {
      const marked = form.current?.querySelector<HTMLElement>(
        "[aria-invalid=true], .link-button[data-conflict]",
      );
      marked?.focus({ preventScroll: true });
      (marked ?? form.current?.querySelector(".control .problem"))?.scrollIntoView({ block: "center" });
    });
  }

  return (
    <form ref={form} class="staff-form" noValidate aria-busy={isSaving} onSubmit={submit}>
      <FormHeading
        eyebrow={layer.title}
        title={stored ? t("edit.title", { title: titleOf(layer, stored.body) }) : t("edit.newTitle")}
      />
      <fieldset class="staff-fields" disabled={isSaving}>
        {fields.map((field) => (
          <FieldControl key={field.name} draft={draft} field={field} />
        ))}
        <PhotoControl draft={draft} />
        {hasEditablePosition(draft.value) && <PositionControl draft={draft} />}
      </fieldset>
      <div class="form-foot">
        <p class="problem" role="alert">
          {failure?.wasDeleted ? t("conflict.deleted") : failure?.message}
        </p>
        <Button type="submit" label={isSaving ? t("edit.saving") : t("edit.save")} variant="primary" />
        <Button label={t("action.cancel")} disabled={isSaving} onClick={cancelTask} />
      </div>
    </form>
  );
}
