// A data file on its way to becoming a layer. The server keeps nothing, so each step sends the file again.
import type { Feature } from "geojson";
import type { ImportPreview } from "../../../core/api/imports.js";
import { openLayer } from "../../state/layers.js";
import { preview as previewShapes, zoomTo } from "../../state/map-link.js";
import { refreshSite } from "../../state/site.js";
import type { Store } from "../../state/store.js";
import { formatCount } from "../../ui/format.js";
import { toast } from "../../ui/toasts.js";
import { endTask } from "../forms/task.js";
import { type Problem, send, type WriteError } from "../session/session.js";

export interface Upload {
  file: File;
  /** How the file is read, by the parameters of /api/imports. */
  options: Record<string, string>;
  types: ReadonlyMap<string, string>;
  /** Where staff have changed the name that the server proposed. */
  layer?: string;
  title: string;
  mode: string;
  preview?: ImportPreview;
  problem?: Problem & { isOfImport?: boolean };
  /** The latest values that the server offered for each parameter. */
  choices: Record<string, string[]>;
  work?: { isImport: boolean; fractionSent: number; stop(): void };
}

export type UploadStore = Store<Upload>;

export function revise(upload: UploadStore, changes: Partial<Upload>): void {
  upload.set({ ...upload.value, ...changes });
}

/** Gives nothing where it failed, or where another request took its place. */
async function post(
  upload: UploadStore,
  parameters: Record<string, string>,
): Promise<ImportPreview | undefined> {
  const { file, options, types, choices } = upload.value;
  const query = new URLSearchParams({ filename: file.name, ...options, ...parameters });
  for (const [name, type] of types) query.append("type", `${name}=${type}`);
  const stopping = new AbortController();
  const work = { isImport: !parameters.preview, fractionSent: 0, stop: (): void => stopping.abort() };
  upload.value.work?.stop();
  revise(upload, { work });
  try {
    const { body } = await send<ImportPreview>("POST", `api/imports?${query}`, {
      body: file,
      signal: stopping.signal,
      onProgress: (fractionSent) => revise(upload, { work: { ...work, fractionSent } }),
    });
    revise(upload, { work: undefined, problem: undefined });
    return body;
  } catch (error) {
    if (stopping.signal.aborted) return undefined;
    const { problem, message } = error as WriteError;
    const offered = problem.parameter && problem.choices ? { [problem.parameter]: problem.choices } : {};
    revise(upload, {
      work: undefined,
      problem: { ...problem, detail: message, isOfImport: work.isImport },
      choices: { ...choices, ...offered },
    });
    return undefined;
  }
}

export async function showPreview(upload: UploadStore, changes: Partial<Upload> = {}): Promise<void> {
  revise(upload, changes);
  const preview = await post(upload, { preview: "true" });
  if (!preview) return;
  revise(upload, { preview });
  previewShapes.set(preview.features.filter((feature): feature is Feature => feature.geometry !== null));
  if (preview.extent) zoomTo(preview.extent);
}

export async function runImport(upload: UploadStore, layer: string, mode: string): Promise<void> {
  const { title, preview } = upload.value;
  const result = await post(upload, { layer, mode, title });
  if (!result) return;
  await refreshSite();
  endTask();
  openLayer(result.layer);
  toast(
    `Imported ${formatCount(result.featureCount)} ${result.featureCount === 1 ? "feature" : "features"}.`,
  );
  for (const warning of result.warnings)
    if (!preview?.warnings.includes(warning)) toast(warning, { seconds: 30 });
}
