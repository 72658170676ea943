// Writes a cell of a CSV file that a spreadsheet will open.

/** Spreadsheets skip leading spaces, and some take the full-width signs too. */
const FORMULA = /^[\t\r\n]|^\s*[=+\-@＝＋－＠]/;
/** A spreadsheet may split at semicolons and tabs as well as at commas. */
const NEEDS_QUOTES = /[",;\t\r\n]|^\s|\s$|^$/;

/** Empty text is quoted, which tells it from null. */
export function plainCell(text: string | null): string {
  if (text === null) return "";
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** A leading apostrophe makes a spreadsheet take the cell as text. */
export function textCell(text: string | null): string {
  return plainCell(text !== null && FORMULA.test(text) ? `'${text}` : text);
}
