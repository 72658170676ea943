import type { VNode } from "preact";
import { useEffect, useMemo } from "preact/hooks";
import { t } from "../../messages/staff.js";
import { photoOf } from "../../results/feature.js";
import { useStore } from "../../state/store.js";
import { Button } from "../../ui/button.js";
import { toast } from "../../ui/toasts.js";
import { FileButton } from "../forms/control.js";
import { session } from "../session/session.js";
import type { DraftStore } from "./draft.js";

/** With HEIC left out, an iPhone converts its photos to JPEG by itself. */
const ACCEPTED = "image/jpeg,image/png,image/webp,image/avif,image/gif,image/tiff";

export function choosePhoto(draft: DraftStore, photo: File): void {
  const limit = session.value?.limits.photoBytes ?? Infinity;
  if (photo.size > limit) toast(t("photo.tooLarge", { mebibytes: limit / 2 ** 20 }), { isError: true });
  else draft.update({ photo, failure: draft.value.failure?.photo ? undefined : draft.value.failure });
}

export function PhotoControl({ draft }: { draft: DraftStore }): VNode {
  const { photo, stored, layer, failure } = useStore(draft);
  const chosenUrl = useMemo(() => photo && URL.createObjectURL(photo), [photo]);
  useEffect(() => () => URL.revokeObjectURL(chosenUrl ?? ""), [chosenUrl]);
  const storedUrl = stored?.body.photo && photoOf(layer, stored.body)?.small;
  const url = photo === undefined ? storedUrl : chosenUrl;
  return (
    <fieldset class="control">
      <legend>{t("photo.title")}</legend>
      <div class="photo-control">
        {url && <img src={url} alt={photo?.name ?? t("photo.stored")} />}
        <FileButton accept={ACCEPTED} onChoose={(file) => choosePhoto(draft, file)}>
          {url ? t("photo.replace") : t("photo.choose")}
        </FileButton>
        {url && (
          <Button
            label={t("photo.remove")}
            variant="quiet danger"
            onClick={() => draft.update({ photo: storedUrl ? null : undefined })}
          />
        )}
      </div>
      {failure?.photo && <p class="problem">{failure.photo}</p>}
    </fieldset>
  );
}
