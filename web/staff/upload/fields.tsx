// The inferred fields of a file, each with its first values.
import type { VNode } from "preact";
import type { ImportPreview, ImportType } from "../../../core/api/imports.js";
import { useStore } from "../../state/store.js";
import { formatCount } from "../../ui/format.js";
import { Choice } from "../forms/control.js";
import { showPreview, type UploadStore } from "./upload.js";

const SAMPLES = 4;
const TYPE_WORDS: Record<ImportType, string> = {
  text: "Text",
  integer: "Whole number",
  decimal: "Decimal",
  boolean: "Yes or no",
  date: "Date",
  timestamp: "Date and time",
  json: "JSON",
};

function samplesOf({ features }: ImportPreview, name: string): string {
  const values = features.map(({ properties }) => properties?.[name]).filter((value) => value !== null);
  const texts = values.map((value) => (typeof value === "object" ? JSON.stringify(value) : String(value)));
  return [...new Set(texts)].slice(0, SAMPLES).join(" · ");
}

export function InferredFields({ upload, preview }: { upload: UploadStore; preview: ImportPreview }): VNode {
  const { types } = useStore(upload);
  return (
    <section>
      <h3>Fields</h3>
      <ul class="inferred-fields">
        {preview.fields.map(({ name, type, axis, emptyCount }) => (
          <li key={name}>
            <div>
              <strong>{name}</strong>{" "}
              {emptyCount > 0 && <span class="hint">{formatCount(emptyCount)} empty</span>}
              <p class="hint">{samplesOf(preview, name)}</p>
            </div>
            {axis ? (
              <span class="hint">{axis === "lon" ? "Longitude" : "Latitude"}</span>
            ) : (
              <Choice
                aria-label={`Type of ${name}`}
                value={types.get(name) ?? type}
                options={Object.entries(TYPE_WORDS)}
                onChange={(chosen) => showPreview(upload, { types: new Map(types).set(name, chosen) })}
              />
            )}
          </li>
        ))}
      </ul>
    </section>
  );
}
