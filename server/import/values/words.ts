// The words that stand for true, false and "no value".

const TRUE_WORDS = "true yes t y da ja oui sí sì sim tak ano igen evet да wahr vrai verdadero vero waar ✓ ✔";
const FALSE_WORDS = "false no f n ne nein nee nej nei non não nie nem hayır нет falsch faux falso onwaar ✗ ✘";
const TRUTHS = new Map([
  ...TRUE_WORDS.split(" ").map((word): [string, boolean] => [word, true]),
  ...FALSE_WORDS.split(" ").map((word): [string, boolean] => [word, false]),
]);
const MISSING =
  /^(?:n\/?a|n\.a\.|[+-]?nan|null|none|nil|\\N|[+-]?inf(?:inity)?|[-–—?.]{1,3}|#[a-z/0_]+[!?]|#n\/a)$/i;
const MAX_WORD_LENGTH = 14;

export function parseBoolean(text: string): boolean | undefined {
  return TRUTHS.get(text) ?? (text.length <= MAX_WORD_LENGTH ? TRUTHS.get(text.toLowerCase()) : undefined);
}

/** Whether the word alone shows a boolean column. `F` may be female, `N` north and `NO` Norway. */
export function isPlainlyBoolean(text: string): boolean {
  return /^(?:true|false|yes)$/i.test(text) || text === "no" || text === "No";
}

/** These mean "no value" only among numbers, dates or booleans: in text, `NA` is Namibia. */
export function isMissingMarker(text: string): boolean {
  return text.length <= MAX_WORD_LENGTH && MISSING.test(text);
}
