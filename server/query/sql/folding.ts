// Removes case and accents in JavaScript and in SQL alike. PostgreSQL's own lower() follows the database's
// locale and unaccent() is an extension, so neither would give one answer everywhere.
import { type Sql, sql } from "../../database/sql.js";

export interface Folding {
  case: boolean;
  accents: boolean;
}

export const FOLD_ALL: Folding = { case: true, accents: true };

/** Combining accents, Hebrew points and Arabic vowels. Indic and Japanese marks stay: they change the letter. */
const MARK_RANGES = [
  "\\u0300-\\u036f",
  "\\u05b0-\\u05bd",
  "\\u064b-\\u0652",
  "\\u1ab0-\\u1aff",
  "\\u1dc0-\\u1dff",
];
const MARK = `[${MARK_RANGES.join("")}]`;
const MARKS = new RegExp(MARK, "g");

/** Letters that have no Unicode decomposition, and at the same index the letters that people type for them. */
const STROKED = "ØøŁłĐđĦħŦŧı";
const UNSTROKED = "OoLlDdHhTti";

/** Letters whose folded form is longer than they are. */
const EXPANSIONS = Object.entries({ ß: "ss", ẞ: "ss", İ: "i\u0307", ﬀ: "ff", ﬁ: "fi", ﬂ: "fl" });

const LAST_CASED_CODE_POINT = 0x1e943;

let casePairs: Map<string, string> | undefined;

function caseTable(): Map<string, string> {
  if (casePairs) return casePairs;
  casePairs = new Map();
  for (let codePoint = 0; codePoint <= LAST_CASED_CODE_POINT; codePoint++) {
    const from = String.fromCodePoint(codePoint);
    if (!/\p{Changes_When_Casemapped}/u.test(from) || from === "ı") continue;
    // Upper-casing first unifies letters that have two lower-case forms, such as σ and ς.
    const forms = [from.toUpperCase().toLowerCase(), from.toLowerCase()];
    const to = forms.find((form) => [...form].length === 1);
    if (to && to !== from) casePairs.set(from, to);
  }
  return casePairs;
}

function withoutAccents(text: string): string {
  const bare = text.normalize("NFD").replace(MARKS, "").normalize("NFC");
  return Array.from(bare, (letter) => UNSTROKED[STROKED.indexOf(letter)] ?? letter).join("");
}

function withoutCase(text: string): string {
  const expanded = EXPANSIONS.reduce((result, [from, to]) => result.replaceAll(from, to), text);
  return Array.from(expanded, (letter) => caseTable().get(letter) ?? letter).join("");
}

export function foldText(text: string, folding: Folding = FOLD_ALL): string {
  const bare = folding.accents ? withoutAccents(text) : text;
  return folding.case ? withoutCase(bare) : bare;
}

function withoutAccentsSql(text: Sql): Sql {
  const bare = sql`normalize(regexp_replace(normalize(${text}, NFD), ${MARK}, '', 'g'), NFC)`;
  return sql`translate(${bare}, ${STROKED}, ${UNSTROKED})`;
}

function withoutCaseSql(text: Sql, needle: string | undefined): Sql {
  let pairs = [...caseTable()];
  if (needle !== undefined) {
    const letters = new Set(needle);
    pairs = pairs.filter(([from, to]) => letters.has(from) || letters.has(to));
  }
  const expanded = EXPANSIONS.reduce((result, [from, to]) => sql`replace(${result}, ${from}, ${to})`, text);
  const [from, to] = [pairs.map((pair) => pair[0]), pairs.map((pair) => pair[1])];
  return sql`translate(${expanded}, ${from.join("")}, ${to.join("")})`;
}

/**
 * `foldText` in SQL. translate() walks its whole table for each character, so where the result is only
 * matched against known text, pass that as `needle`: letters that cannot take part in a match are left alone.
 */
export function foldSql(value: Sql, folding: Folding = FOLD_ALL, needle?: string): Sql {
  const text = sql`(${value} collate "C")`;
  const bare = folding.accents ? withoutAccentsSql(text) : text;
  const folded = folding.case ? withoutCaseSql(bare, needle) : bare;
  const foldedAscii = folding.case ? sql`lower(${text})` : text;
  return sql`(case when octet_length(${text}) = length(${text}) then ${foldedAscii} else ${folded} end)`;
}
