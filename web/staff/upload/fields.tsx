// The inferred fields of a file, each with its first values.

import type { VNode } from "preact";
import { IMPORT_TYPES, type ImportPreview } from "../../../core/api/imports.js";
import { t } from "../../messages/staff.js";
import { useStore } from "../../state/store.js";
import { Select } from "../../ui/select.js";
import { showPreview, type UploadStore } from "./upload.js";

const SAMPLES = 4;

function samplesOf({ features }: ImportPreview, name: string): string {
  const values = features.map(({ properties }) => properties?.[name]).filter((value) => value !== null);
  const texts = values.map((value) => (typeof value === "object" ? JSON.stringify(value) : String(value)));
  return [...new Set(texts)].slice(0, SAMPLES).join(" · ");
}

export function InferredFields({ upload, preview }: { upload: UploadStore; preview: ImportPreview }): VNode {
  const { types } = useStore(upload);
  return (
    <section>
      <h3>{t("import.fields")}</h3>
      <ul class="inferred-fields">
        {preview.fields.map(({ name, type, axis, emptyCount }) => (
          <li key={name}>
            <div>
              <strong>{name}</strong>{" "}
              {emptyCount > 0 && <span class="hint">{t("import.emptyCount", { count: emptyCount })}</span>}
              <p class="hint">{samplesOf(preview, name)}</p>
            </div>
            {axis ? (
              <span class="hint">{t(`position.${axis}`)}</span>
            ) : (
              <Select
                aria-label={t("import.typeOf", { field: name })}
                value={types.get(name) ?? type}
                options={IMPORT_TYPES.map((one) => [one, t(`type.${one}`)])}
                onChange={(chosen) => showPreview(upload, { types: new Map(types).set(name, chosen) })}
              />
            )}
          </li>
        ))}
      </ul>
    </section>
  );
}
