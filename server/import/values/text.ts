import { MAX_DEPTH } from "../table/limits.js";
import type { Cell } from "../table/table.js";

const UNUSUAL = /[^ -~]/;

/** PostgreSQL holds no NUL, and texts that look the same must be equal, however accents and spaces were stored. */
export function storableText(text: string): string {
  return UNUSUAL.test(text) ? text.replaceAll("\0", "").replaceAll("\u00a0", " ").normalize("NFC") : text;
}

/** What a person typed into a cell, without stray spaces and with one kind of line end. */
export function tidyText(text: string): string {
  // Exports write ="00501" to keep a spreadsheet from dropping the zeros.
  if (text.startsWith('="') && /^="[^"]*"$/.test(text)) return tidyText(text.slice(2, -1));
  // Exports, ours too, put an apostrophe before text that a spreadsheet would run as a formula.
  if (text.startsWith("'") && /^'\s*[=+\-@＝＋－＠]/.test(text)) return tidyText(text.slice(1));
  if (!UNUSUAL.test(text)) return text.trim();
  return storableText(text).replace(/\r\n?/g, "\n").trim();
}

export function cellText(cell: Cell): string {
  if (cell === null || cell === undefined) return "";
  return typeof cell === "object" ? JSON.stringify(cell) : String(cell);
}

export function isBlank(cell: Cell): boolean {
  return cell === undefined || cell === null || (typeof cell === "string" && cell.trim() === "");
}

export function isTooDeep(value: unknown, depth = 0): boolean {
  if (typeof value !== "object" || value === null) return false;
  return depth >= MAX_DEPTH || Object.values(value).some((member) => isTooDeep(member, depth + 1));
}

/** JSON for `jsonb`, which refuses the escapes of NUL and of half a surrogate pair. */
export function storableJson(value: unknown): string {
  return JSON.stringify(value).replace(/\\(?:u0000|ud[89a-f]..|\\)/g, (found) =>
    found === "\\\\" ? found : "\ufffd",
  );
}

/** The whole characters that fit in `maxBytes` of UTF-8. */
export function truncateBytes(text: string, maxBytes: number): string {
  const characters = [...text.slice(0, maxBytes).replace(/\p{Surrogate}/gu, "")];
  while (Buffer.byteLength(characters.join("")) > maxBytes) characters.pop();
  return characters.join("");
}
