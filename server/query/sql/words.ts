import { isSearched } from "../../../core/fields/roles.js";
import type { Layer } from "../../catalogue/layers/layer.js";
import { escapeLike, joinSql, type Sql, sql } from "../../database/sql.js";
import { FOLD_ALL, foldSql } from "./folding.js";
import { fieldSql } from "./type-sql.js";

/** True where each of the folded words is part of some searched field. */
export function wordsSql(layer: Layer, words: readonly string[]): Sql {
  const texts = layer.fields
    .filter(isSearched)
    .map((field) => sql`coalesce(${fieldSql(field)} collate "C", '')`);
  if (texts.length === 0) return sql`false`;
  const folded = foldSql(sql`(${joinSql(texts, " || ' ' || ")})`, FOLD_ALL, words.join(""));
  const patterns = words.map((word) => `%${escapeLike(word)}%`);
  return sql`${folded} like all (${patterns}::text[])`;
}
