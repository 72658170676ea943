import { ParameterError } from "../errors.js";
import { MAX_SEARCH_LENGTH, MAX_SEARCH_WORDS } from "./limits.js";

/** The distinct words of `q`, folded and sorted. Commas separate words too, as in "Main Street, Buffalo". */
export function parseWords(query: URLSearchParams, fold: (text: string) => string): string[] {
  const text = query.getAll("q").join(" ");
  if (text.length > MAX_SEARCH_LENGTH) {
    throw new ParameterError("q", `search for at most ${MAX_SEARCH_LENGTH} characters.`);
  }
  const words = new Set(fold(text).match(/[^\s,]+/g));
  if (words.size > MAX_SEARCH_WORDS)
    throw new ParameterError("q", `search for at most ${MAX_SEARCH_WORDS} words.`);
  return [...words].sort();
}
