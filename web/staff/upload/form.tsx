// Shows what a data file holds, and imports it.
import type { VNode } from "preact";
import type { ImportPreview } from "../../../core/api/imports.js";
import { preview as previewShapes } from "../../state/map-link.js";
import { site } from "../../state/site.js";
import { Store, useStore } from "../../state/store.js";
import { formatCount } from "../../ui/format.js";
import { toast } from "../../ui/toasts.js";
import { Choice, Control, FormHeading } from "../forms/control.js";
import { beginTask, cancelTask, leaveTask } from "../forms/task.js";
import { megabytes, session } from "../session/session.js";
import { InferredFields } from "./fields.js";
import { inPageWords, ReadingOptions } from "./options.js";
import { revise, runImport, showPreview, type Upload, type UploadStore } from "./upload.js";

const MODES = { "": "Choose…", append: "Add these features to it", replace: "Replace its features" };
const REPLACE_HINT =
  "Its features go, with their edits, and with their photos unless the file has their ids.";

function Findings({ preview }: { preview: ImportPreview }): VNode {
  const { featureCount, geometryTypes, format, crs, warnings } = preview;
  return (
    <div>
      <p>
        <strong>
          {formatCount(featureCount)} {featureCount === 1 ? "feature" : "features"}
        </strong>
      </p>
      <p class="hint">{[geometryTypes.join(", "), format, crs].filter(Boolean).join(" · ")}</p>
      {warnings.map((warning) => (
        <p key={warning} class="callout">
          {inPageWords(warning)}
        </p>
      ))}
    </div>
  );
}

function Progress({ work }: { work: NonNullable<Upload["work"]> }): VNode {
  const isSent = work.fractionSent >= 1;
  const words = work.isImport ? "Importing…" : "Reading the file…";
  return (
    <label class="upload-progress hint">
      {isSent ? words : "Sending the file…"}
      <progress key={isSent} value={isSent ? undefined : work.fractionSent} />
    </label>
  );
}

function ImportForm({ upload }: { upload: UploadStore }): VNode {
  const { file, preview, problem, work, title, mode, layer = preview?.layer ?? "" } = useStore(upload);
  const exists = useStore(site)?.layers.some(({ id }) => id === layer);
  const isReadable = preview && (!problem || problem.isOfImport);
  const isReady = isReadable && !work && layer !== "" && (!exists || mode !== "");

  function submit(event: Event): void {
    event.preventDefault();
    if (isReady) void runImport(upload, layer, exists ? mode : "create");
  }

  return (
    <form class="staff-form" aria-busy={Boolean(work)} onSubmit={submit}>
      <FormHeading eyebrow="Import" title={file.name} />
      {problem && !problem.isOfImport && (
        <p class="callout failed" role="alert">
          {inPageWords(problem.detail ?? "")}
        </p>
      )}
      {isReadable && <Findings preview={preview} />}
      <fieldset class="staff-fields" disabled={work?.isImport}>
        {isReadable && (
          <div class="control-pair">
            <Control label="Layer name">
              {(link) => (
                <input
                  {...link}
                  value={layer}
                  onInput={({ currentTarget }) => revise(upload, { layer: currentTarget.value })}
                />
              )}
            </Control>
            <Control label="Title" note="optional">
              {(link) => (
                <input
                  {...link}
                  value={title}
                  onInput={({ currentTarget }) => revise(upload, { title: currentTarget.value })}
                />
              )}
            </Control>
          </div>
        )}
        {isReadable && exists && (
          <Control label="A layer has this name already" hint={mode === "replace" && REPLACE_HINT}>
            {(link) => (
              <Choice
                {...link}
                value={mode}
                options={Object.entries(MODES)}
                onChange={(chosen) => revise(upload, { mode: chosen })}
              />
            )}
          </Control>
        )}
        <ReadingOptions upload={upload} />
        {preview && <InferredFields upload={upload} preview={preview} />}
      </fieldset>
      <div class="form-foot">
        <p class="problem" role="alert">
          {problem?.isOfImport && inPageWords(problem.detail ?? "")}
        </p>
        {work && <Progress work={work} />}
        {isReadable || work || problem?.parameter ? (
          <button type="submit" class="button primary" disabled={!isReady}>
            Import
          </button>
        ) : (
          <button type="button" class="button primary" onClick={() => showPreview(upload)}>
            Try again
          </button>
        )}
        <button type="button" class="button" onClick={cancelTask}>
          Cancel
        </button>
      </div>
    </form>
  );
}

export function openImport(file: File): void {
  const limit = session.value?.limits.uploadBytes ?? Infinity;
  if (file.size > limit) {
    toast(`A file may have up to ${megabytes(limit)}. Zip it, or load it with mapsift import.`, {
      isError: true,
    });
    return;
  }
  if (!leaveTask()) return;
  const upload = new Store<Upload>({ file, options: {}, types: new Map(), title: "", mode: "", choices: {} });
  beginTask({
    view: <ImportForm key={upload} upload={upload} />,
    hasUnsavedWork: () => upload.value.work?.isImport ?? false,
    clear(): void {
      upload.value.work?.stop();
      previewShapes.set([]);
    },
  });
  void showPreview(upload);
}
