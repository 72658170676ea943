import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { t } from "../../messages/staff.js";
import { toast } from "../../ui/toasts.js";
import { useDocumentEvent } from "../../ui/use-document-event.js";
import { currentTask } from "../forms/task.js";
import { openImport } from "./form.js";

function openDropped([file, ...others]: File[]): void {
  const takePhoto = currentTask()?.takePhoto;
  if (others.length > 0) toast(t("drop.several"), { isError: true });
  else if (!file.type.startsWith("image/")) openImport(file);
  else if (takePhoto) takePhoto(file);
  else toast(t("drop.noFeature"), { isError: true });
}

function useFileDrag(
  type: `drag${"enter" | "over" | "leave"}` | "drop",
  action?: (files: File[]) => void,
): void {
  useDocumentEvent(type, (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    action?.([...event.dataTransfer.files]);
  });
}

/** Makes the whole page a place to drop a file. */
export function DropZone(): VNode | null {
  // Each element that the pointer crosses is entered before the last one is left.
  const [depth, setDepth] = useState(0);
  useFileDrag("dragenter", () => setDepth((now) => now + 1));
  useFileDrag("dragleave", () => setDepth((now) => Math.max(now - 1, 0)));
  useFileDrag("dragover");
  useFileDrag("drop", (files) => {
    setDepth(0);
    if (files.length > 0) openDropped(files);
  });
  if (depth === 0) return null;
  return (
    <div class="drop-zone">
      <div>
        <strong>{currentTask()?.takePhoto ? t("drop.photoOrData") : t("drop.data")}</strong>
        <p class="hint">{t("drop.formats")}</p>
      </div>
    </div>
  );
}
