// The one place where a file's bytes become text.
import { isAscii, isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { quote, quoteAll } from "../../../core/text/quoting.js";
import { ImportError } from "../table/options.js";
import type { ReadContext } from "../table/table.js";
import { type ByteSource, readHead } from "./byte-source.js";
import { rankCodePages } from "./code-pages.js";

const SAMPLE_WORDS = 500;
const HIGH_WORD = /[@-~]{0,30}[\x80-\xff][@-~\x80-\xff]{0,60}/g;
const USUAL_CHOICES = ["windows-1252", "windows-1250", "windows-1251", "utf-8"];

/** By a byte-order mark, or by the zero bytes of UTF-16. */
export function markedEncoding(head: Buffer): string | undefined {
  if (head[0] === 0xef && head[1] === 0xbb && head[2] === 0xbf) return "utf-8";
  const isWide = (zero: number): boolean =>
    head[zero] === 0 && head[zero + 2] === 0 && head[1 - zero] > 0 && head[3 - zero] > 0;
  if ((head[0] === 0xff && head[1] === 0xfe) || isWide(1)) return "utf-16le";
  if ((head[0] === 0xfe && head[1] === 0xff) || isWide(0)) return "utf-16be";
  return undefined;
}

export function isKnownEncoding(name: string): boolean {
  return iconv.encodingExists(name) && !/^(base64|hex)$/i.test(name);
}

function isUtf8Name(name: string): boolean {
  return /^utf-?8$/i.test(name);
}

/** Cuts the chunks anew, so that no UTF-8 sequence is split between two. */
async function* wholeCharacters(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let carried: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const bytes = carried.length > 0 ? Buffer.concat([carried, chunk]) : chunk;
    let end = bytes.length;
    while (end > 0 && bytes.length - end < 3 && (bytes[end - 1] & 0xc0) === 0x80) end--;
    end = bytes[end - 1] >= 0xc0 ? end - 1 : bytes.length;
    yield bytes.subarray(0, end);
    carried = bytes.subarray(end);
  }
  yield carried;
}

/** Words with bytes above 127, from the first stretch that is not UTF-8 onwards. */
async function sampleWords(chunks: AsyncIterable<Buffer>): Promise<{ valid: number; invalid: Buffer[] }> {
  const words = new Set<string>();
  let valid = 0;
  for await (const bytes of wholeCharacters(chunks)) {
    if (isAscii(bytes)) continue;
    if (isUtf8(bytes)) {
      // One valid word may be chance; a whole stretch of them is not.
      if (words.size === 0) valid++;
      continue;
    }
    for (const [word] of bytes.toString("latin1").matchAll(HIGH_WORD)) {
      if (isUtf8(Buffer.from(word, "latin1"))) valid++;
      else if (words.size < SAMPLE_WORDS) words.add(word);
    }
    if (words.size >= SAMPLE_WORDS) break;
  }
  return { valid, invalid: [...words].map((word) => Buffer.from(word, "latin1")) };
}

async function lineOf(word: Buffer, chunks: AsyncIterable<Buffer>): Promise<number> {
  let line = 1;
  for await (const bytes of wholeCharacters(chunks)) {
    const at = isUtf8(bytes) ? -1 : bytes.indexOf(word);
    line += bytes.toString("latin1", 0, at < 0 ? bytes.length : at).split("\n").length - 1;
    if (at >= 0) break;
  }
  return line;
}

export function joinWords(words: Buffer[]): Buffer {
  return Buffer.concat(words.flatMap((word) => [word, Buffer.from(" ")]));
}

function guessCodePage(words: Buffer[], context: ReadContext): string | undefined {
  const [guess, ...others] = rankCodePages(joinWords(words));
  if (!guess) return undefined;
  const decodeSample = (encoding: string): string =>
    quoteAll(words.slice(0, 3).map((word) => iconv.decode(word, encoding)));
  const runnerUp = others.find((encoding) => decodeSample(encoding) !== decodeSample(guess));
  const hint = runnerUp ? `: ${runnerUp} would give ${decodeSample(runnerUp)}` : "";
  const fix = `If that is misspelt, name the encoding with --encoding${hint}.`;
  context.warn(`The file is not UTF-8. Guessed ${guess}, which gives ${decodeSample(guess)}. ${fix}`);
  return guess;
}

/** `--encoding`, or else UTF-8 if the text is that, or else the code page that the file states, or a reported guess. */
export async function chooseEncoding(
  text: () => AsyncIterable<Buffer>,
  context: ReadContext,
  stated?: string,
): Promise<string> {
  const { encoding } = context.options;
  if (encoding && !isUtf8Name(encoding)) return encoding;
  const { valid, invalid } = await sampleWords(text());
  if (!encoding && stated && !isUtf8Name(stated) && isKnownEncoding(stated)) {
    // As in browsers, Latin-1 stands for its Windows superset.
    if (invalid.length > 0 || valid === 0)
      return /^(?:iso-?8859-1|latin-?1)$/i.test(stated) ? "windows-1252" : stated;
    context.warn(
      `The file claims to be ${stated}, but is read as UTF-8, which it is. If not, pass --encoding.`,
    );
  }
  if (invalid.length === 0) return "utf-8";
  const damaged = quote(invalid[0].toString());
  if (encoding) {
    context.warn(`Bytes that are not UTF-8 are replaced, as in ${damaged}.`);
    return "utf-8";
  }
  const guess = valid < invalid.length ? guessCodePage(invalid, context) : undefined;
  if (guess) return guess;
  const where = `${damaged} at line ${await lineOf(invalid[0], text())}`;
  const message =
    valid < invalid.length
      ? `The file is not UTF-8, as ${where} shows. Name its encoding with --encoding.`
      : `The file mixes UTF-8 with another encoding, as in ${where}. Retype that, or pass --encoding utf-8 to accept the damage.`;
  throw new ImportError(message, "encoding", USUAL_CHOICES);
}

/** Text that can be read from its start any number of times. */
export type TextSource = () => AsyncIterable<string>;

export async function openText(
  source: ByteSource,
  context: ReadContext,
  stated?: string,
): Promise<TextSource> {
  const marked = markedEncoding(await readHead(source, 4));
  const encoding =
    marked && marked !== "utf-8" ? marked : await chooseEncoding(source.chunks, context, marked ?? stated);
  return async function* (): AsyncGenerator<string> {
    const decoder = iconv.getDecoder(encoding as iconv.Encoding);
    for await (const chunk of source.chunks()) yield decoder.write(chunk);
    yield decoder.end() ?? "";
  };
}

/** At least `length` characters from the start, and whether they are all there is. */
export async function readTextHead(
  text: TextSource,
  length: number,
): Promise<{ head: string; isAll: boolean }> {
  let head = "";
  for await (const chunk of text()) {
    head += chunk;
    if (head.length >= length) return { head, isAll: false };
  }
  return { head, isAll: true };
}
