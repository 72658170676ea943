import type { VNode } from "preact";
import { useEffect, useMemo } from "preact/hooks";
import { photoOf } from "../../results/feature.js";
import { useStore } from "../../state/store.js";
import { toast } from "../../ui/toasts.js";
import { FileButton } from "../forms/control.js";
import { megabytes, session } from "../session/session.js";
import { type DraftStore, revise } from "./draft.js";

/** With HEIC left out, an iPhone converts its photos to JPEG by itself. */
const ACCEPTED = "image/jpeg,image/png,image/webp,image/avif,image/gif,image/tiff";

export function choosePhoto(draft: DraftStore, photo: File): void {
  const limit = session.value?.limits.photoBytes ?? Infinity;
  if (photo.size > limit) toast(`A photo may have up to ${megabytes(limit)}.`, { isError: true });
  else revise(draft, { photo, failure: draft.value.failure?.photo ? undefined : draft.value.failure });
}

export function PhotoControl({ draft }: { draft: DraftStore }): VNode {
  const { photo, stored, layer, failure } = useStore(draft);
  const chosenUrl = useMemo(() => photo && URL.createObjectURL(photo), [photo]);
  useEffect(() => () => URL.revokeObjectURL(chosenUrl ?? ""), [chosenUrl]);
  const storedUrl = stored?.body.photo && photoOf(layer, stored.body)?.small;
  const url = photo === undefined ? storedUrl : chosenUrl;
  return (
    <fieldset class="control">
      <legend>Photo</legend>
      <div class="photo-control">
        {url && <img src={url} alt={photo?.name ?? "As it is saved"} />}
        <FileButton accept={ACCEPTED} onChoose={(file) => choosePhoto(draft, file)}>
          {url ? "Replace" : "Choose a photo"}
        </FileButton>
        {url && (
          <button
            type="button"
            class="button quiet danger"
            onClick={() => revise(draft, { photo: storedUrl ? null : undefined })}
          >
            Remove
          </button>
        )}
      </div>
      {failure?.photo && <p class="problem">{failure.photo}</p>}
    </fieldset>
  );
}
