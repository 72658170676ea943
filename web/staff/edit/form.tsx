// The form of one feature, generated from its layer's fields.
import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import { titleOf } from "../../results/feature.js";
import { pickSpot } from "../../state/map-link.js";
import { useStore } from "../../state/store.js";
import { Control, FormHeading } from "../forms/control.js";
import { cancelTask } from "../forms/task.js";
import { type DraftStore, isPlaceable, type Place, placeOf, revise, toPlace } from "./draft.js";
import { FieldControl } from "./field.js";
import { PhotoControl } from "./photo.js";
import { saveDraft } from "./save.js";

const AXES = [
  [1, "Latitude"],
  [0, "Longitude"],
] as const;

function PlaceControl({ draft }: { draft: DraftStore }): VNode {
  const place = placeOf(useStore(draft));
  const error = draft.value.failure?.place;
  function type(axis: number, text: string): void {
    const typed: Place = axis === 0 ? [text, place[1]] : [place[0], text];
    revise(draft, { place: typed });
  }
  async function pick(): Promise<void> {
    const spot = await pickSpot("Click the map where it belongs.");
    if (spot) revise(draft, { place: toPlace(spot) });
  }
  return (
    <div>
      <div class="control-pair">
        {AXES.map(([axis, label]) => (
          <Control key={axis} label={label}>
            {(link) => (
              <input
                {...link}
                aria-invalid={Boolean(error)}
                autocomplete="off"
                value={place[axis]}
                onInput={({ currentTarget }) => type(axis, currentTarget.value)}
              />
            )}
          </Control>
        ))}
      </div>
      {error && <p class="problem">{error}</p>}
      <p class="hint">
        {place[0] ? "Drag the pin, or " : "It has no place yet: "}
        <button type="button" class="link-button" onClick={pick}>
          pick a spot on the map
        </button>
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
    // The errors are drawn first.
    setTimeout(() => {
      const marked = form.current?.querySelector<HTMLElement>(
        "[aria-invalid=true], .link-button[data-clash]",
      );
      marked?.focus({ preventScroll: true });
      (marked ?? form.current?.querySelector(".control .problem"))?.scrollIntoView({ block: "center" });
    });
  }

  return (
    <form ref={form} class="staff-form" noValidate aria-busy={isSaving} onSubmit={submit}>
      <FormHeading
        eyebrow={layer.title}
        title={stored ? `Edit ${titleOf(layer, stored.body)}` : "New feature"}
      />
      <fieldset class="staff-fields" disabled={isSaving}>
        {fields.map((field) => (
          <FieldControl key={field.name} draft={draft} field={field} />
        ))}
        <PhotoControl draft={draft} />
        {isPlaceable(draft.value) && <PlaceControl draft={draft} />}
      </fieldset>
      <div class="form-foot">
        <p class="problem" role="alert">
          {failure?.wasDeleted
            ? "Somebody deleted this feature meanwhile. Saving brings it back."
            : failure?.message}
        </p>
        <button type="submit" class="button primary">
          {isSaving ? "Saving…" : "Save"}
        </button>
        <button type="button" class="button" disabled={isSaving} onClick={cancelTask}>
          Cancel
        </button>
      </div>
    </form>
  );
}
