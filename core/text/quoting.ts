// How messages show what a file holds.

const EXCERPT_LENGTH = 60;
const LISTED_NAMES = 30;

/** Quoted, cut short, and with control characters escaped so that a terminal does not act on them. */
export function quote(value: unknown): string {
  const text = typeof value === "object" ? JSON.stringify(value) : String(value);
  return printable(`"${text.length > EXCERPT_LENGTH ? `${text.slice(0, EXCERPT_LENGTH)}…` : text}"`);
}

export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`);
}

export function quoteAll(names: readonly unknown[]): string {
  const shown = names.slice(0, LISTED_NAMES).map(quote).join(", ");
  return names.length > LISTED_NAMES ? `${shown} and ${names.length - LISTED_NAMES} more` : shown;
}

const MAX_QUOTATION_LENGTH = 80;

/** The caller's own text, short enough for a message. */
export function quoted(text: string): string {
  return `"${text.length > MAX_QUOTATION_LENGTH ? `${text.slice(0, MAX_QUOTATION_LENGTH)}…` : text}"`;
}
