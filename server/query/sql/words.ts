import { ParameterError } from "../../../core/errors.js";
import { MAX_SEARCH_LENGTH, MAX_SEARCH_WORDS } from "../../../core/filter/limits.js";
import type { Layer } from "../../catalogue/layers/layer.js";
import { joinSql, type Sql, sql } from "../../database/sql.js";
import { FOLD_ALL, foldSql, foldText } from "./folding.js";
import { fieldSql } from "./layer-sql.js";

/** Commas part words too, as in "Main Street, Buffalo". */
export function parseWords(text: string): string[] {
  if (text.length > MAX_SEARCH_LENGTH) {
    throw new ParameterError("q", `search for at most ${MAX_SEARCH_LENGTH} characters.`);
  }
  const words = new Set(foldText(text).match(/[^\s,]+/g));
  if (words.size > MAX_SEARCH_WORDS)
    throw new ParameterError("q", `search for at most ${MAX_SEARCH_WORDS} words.`);
  return [...words].sort();
}

/** True where every one of the folded words is part of the text. */
function containsWordsSql(text: Sql, words: readonly string[]): Sql {
  const patterns = words.map((word) => `%${word.replace(/[\\%_]/g, "\\$&")}%`);
  return sql`${foldSql(text, FOLD_ALL, words.join(""))} like all (${patterns}::text[])`;
}

export function wordsSql(layer: Layer, words: readonly string[]): Sql {
  const texts = layer.fields
    .filter((field) => field.type === "text")
    .map((field) => sql`coalesce(${fieldSql(field)} collate "C", '')`);
  if (texts.length === 0) return sql`false`;
  return containsWordsSql(sql`(${joinSql(texts, " || ' ' || ")})`, words);
}
