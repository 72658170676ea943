import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { toast } from "../../ui/toasts.js";
import { currentTask } from "../forms/task.js";
import { openImport } from "./form.js";

function take([file, ...others]: File[]): void {
  const takePhoto = currentTask()?.takePhoto;
  if (others.length > 0)
    toast("Drop one file at a time. Zip the parts of a Shapefile together.", { isError: true });
  else if (!file.type.startsWith("image/")) openImport(file);
  else if (takePhoto) takePhoto(file);
  else
    toast("To add a photo, edit a feature first. Imagery is published with mapsift tile.", { isError: true });
}

/** Makes the whole page a place to drop a file. */
export function DropZone(): VNode | null {
  // Each element that the pointer crosses is entered before the last one is left.
  const [depth, setDepth] = useState(0);
  useEffect(() => {
    const listening = new AbortController();
    function on(
      name: "dragenter" | "dragover" | "dragleave" | "drop",
      action?: (files: File[]) => void,
    ): void {
      function listener(event: DragEvent): void {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        action?.([...event.dataTransfer.files]);
      }
      addEventListener(name, listener, { signal: listening.signal });
    }
    on("dragenter", () => setDepth((now) => now + 1));
    on("dragleave", () => setDepth((now) => Math.max(now - 1, 0)));
    on("dragover");
    on("drop", (files) => {
      setDepth(0);
      if (files.length > 0) take(files);
    });
    return () => listening.abort();
  }, []);
  if (depth === 0) return null;
  return (
    <div class="drop-zone">
      <div>
        <strong>
          {currentTask()?.takePhoto ? "Drop a photo or a data file" : "Drop a data file to preview it"}
        </strong>
        <p class="hint">CSV, Excel, GeoJSON, GeoPackage, KML, GPX or a zipped Shapefile</p>
      </div>
    </div>
  );
}
