// Guesses a legacy encoding from words that hold bytes above 127: the right one spells them all in the
// alphabet of one language. Detectors that count letter pairs need far more text than a small table has.
import iconv from "iconv-lite";

type Alphabet = (letter: string) => boolean;

function letters(lowerCase: string): Alphabet {
  return (letter) => lowerCase.includes(letter.toLowerCase()[0]);
}

function script(pattern: RegExp): Alphabet {
  return (letter) => pattern.test(letter);
}

/** The common characters of an East Asian encoding are those with a lead byte in a known range. */
function leadBytes(encoding: string, first: number, last: number, minTrail = 0): Alphabet {
  return (letter) => {
    const [lead, trail] = iconv.encode(letter, encoding);
    return lead >= first && lead <= last && trail >= minTrail;
  };
}

const WESTERN = [
  "àâæçéèêëîïôœùûüÿäö",
  "äöüßé",
  "áéíóúüñàçèïòºª",
  "áàâãçéêíóôõúºª",
  "àèéìòù",
  "æøåäöé",
  // Icelandic goes without its ý, the byte of which is the commonest letter of Turkish.
  "áðéíóúþæö",
];
const CENTRAL = ["čćđšž", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "ăâîşţ"];
const CYRILLIC = script(/[а-яёіїєґўђјљњћџѓќѕ]/i);

/** Where two fit equally, the earlier wins. */
const CANDIDATES: [string, Alphabet[]][] = [
  ["windows-1252", WESTERN.map(letters)],
  ["windows-1250", CENTRAL.map(letters)],
  ["windows-1254", [letters("çğıiöşüâî")]],
  ["windows-1257", ["ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"].map(letters)],
  ["iso-8859-2", CENTRAL.map(letters)],
  ["macintosh", WESTERN.map(letters)],
  ["cp850", WESTERN.map(letters)],
  ["windows-1255", [script(/[א-ת]/)]],
  ["euc-kr", [leadBytes("euc-kr", 0xb0, 0xc8, 0xa1)]],
  ["windows-1251", [CYRILLIC]],
  ["windows-1253", [script(/\p{Script=Greek}/u)]],
  ["gbk", [leadBytes("gbk", 0xb0, 0xd7, 0xa1), letters("àáèéêìíòóùúü")]],
  ["shift_jis", [leadBytes("shift_jis", 0x81, 0x98)]],
  ["big5", [leadBytes("big5", 0xa4, 0xc6)]],
  ["windows-1256", [script(/[\u0621-\u064a]/)]],
  ["cp866", [CYRILLIC]],
  ["windows-874", [script(/[\u0e01-\u0e4c]/)]],
];

const WORD = /[\p{L}\p{M}]+|\P{ASCII}/gu;
const COMMON_SIGN = /^[\u00a0€£°±²³×§©®™«»–—‘’‚“”„…•·№。、，（）]$/;
/** Few words start with È, and many with the Č that has the same byte. */
const RARE_START = /^È\p{Ll}/u;
const CAPITAL_INSIDE = /\p{Ll}\p{Lu}/u;
const ONLY_ACCENTS = /(?:(?!\p{ASCII})\p{Script=Latin}){4}/u;
const MIXED_SCRIPTS = /[a-z](?!\p{Script=Latin})\p{L}|(?!\p{Script=Latin})\p{L}[a-z]/iu;

function isPlausible(word: string): boolean {
  return ![RARE_START, CAPITAL_INSIDE, ONLY_ACCENTS, MIXED_SCRIPTS].some((pattern) => pattern.test(word));
}

/** The share of the characters above ASCII that make sense. A letter of another of the code page's alphabets counts 0.8. */
function plausibility(text: string, alphabets: Alphabet[]): number {
  const scores = alphabets.map(() => 0);
  let total = 0;
  for (const word of text.match(WORD) ?? []) {
    const plausible = isPlausible(word);
    for (const character of word.match(/\P{ASCII}/gu) ?? []) {
      total++;
      const fits = alphabets.map((alphabet) => plausible && alphabet(character));
      const otherwise = COMMON_SIGN.test(character) || fits.includes(true) ? 0.8 : 0;
      for (const index of fits.keys()) scores[index] += fits[index] ? 1 : otherwise;
    }
  }
  return Math.max(...scores) / Math.max(total, 1);
}

/** The encoding that fits the sample best, and then those that fit nearly as well. */
export function rankCodePages(sample: Buffer): string[] {
  const ranked = CANDIDATES.map(([encoding, alphabets], order) => {
    // A later, rarer encoding must fit clearly better.
    return { encoding, score: plausibility(iconv.decode(sample, encoding), alphabets) - order * 0.005 };
  });
  const minScore = Math.max(0.5, ...ranked.map(({ score }) => score - 0.05));
  return ranked
    .filter(({ score }) => score > minScore)
    .sort((one, other) => other.score - one.score)
    .map(({ encoding }) => encoding);
}
