import { type Markup, markup } from "../../../../core/text/markup.js";
import type { Field } from "../../../catalogue/layers/layer.js";

const WEB_ADDRESS = /^https?:\/\/\S+$/i;

export function labelOf(field: Field): string {
  return field.settings.label ?? field.name;
}

export function isNumeric({ type }: Field): boolean {
  return type === "integer" || type === "decimal";
}

export function valueMarkup(field: Field, text: string | null): Markup {
  if (text === null) return markup``;
  if (field.type === "boolean") return markup`${text === "true" ? "yes" : "no"}`;
  if (field.type === "json" || field.type === "array") return markup`<code>${text}</code>`;
  if (field.type === "date" || field.type === "timestamp") return markup`<time>${text}</time>`;
  if (WEB_ADDRESS.test(text)) return markup`<a href="${text}" rel="nofollow noreferrer">${text}</a>`;
  return markup`${text}`;
}

/** A point shows its coordinates, and any other shape folds them away under its type. */
export function geometryMarkup(geoJson: string | null): Markup {
  if (geoJson === null) return markup``;
  const point = /^\{"type":"Point","coordinates":\[(.*)\]\}$/.exec(geoJson);
  if (point) return markup`<span class="position">${point[1].replaceAll(",", ", ")}</span>`;
  const type = /"type":"(\w+)"/.exec(geoJson)?.[1];
  return markup`<details><summary>${type}</summary><code>${geoJson}</code></details>`;
}
