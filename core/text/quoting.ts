// How messages show text that came from a file or a request.

const MAX_QUOTED_LENGTH = 80;
const MAX_LISTED = 30;

/** The first `maxLength` UTF-16 units and an ellipsis. A surrogate pair is never split. */
export function truncate(text: string, maxLength: number): string {
  if (text.length <= maxLength) return text;
  return `${text.slice(0, maxLength).replace(/[\ud800-\udbff]$/, "")}…`;
}

/** Escapes control characters, so that a terminal does not act on them. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`);
}

/** In quotation marks, truncated and printable. An object is shown as JSON. */
export function quote(value: unknown): string {
  const text = typeof value === "object" ? JSON.stringify(value) : String(value);
  return `"${printable(truncate(text, MAX_QUOTED_LENGTH))}"`;
}

/** Such as "a, b, c and 12 more". */
export function listSome(items: readonly unknown[], maxListed = MAX_LISTED): string {
  const shown = items.slice(0, maxListed).join(", ");
  return items.length > maxListed ? `${shown} and ${items.length - maxListed} more` : shown;
}

export function quoteAll(values: readonly unknown[]): string {
  return listSome(values.map(quote));
}

/** Such as "a, b or c". */
export function listAll(items: readonly string[], conjunction: "and" | "or"): string {
  if (items.length < 2) return items.join("");
  return `${items.slice(0, -1).join(", ")} ${conjunction} ${items.at(-1)}`;
}

/** One line, with nothing in it that a terminal would act on. */
export function plainLine(text: string): string {
  return text.replace(/[\s\p{Cc}]+/gu, " ").trim();
}
