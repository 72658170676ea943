import { UsageError } from "../../../core/errors.js";
import { escapeLike } from "../../database/sql.js";

/** `schema.table*` as two LIKE patterns. Without a schema it means `public`. */
export function likePatternsOf(pattern: string): { schema: string; table: string } {
  const dot = pattern.indexOf(".");
  const parts = dot < 0 ? ["public", pattern] : [pattern.slice(0, dot), pattern.slice(dot + 1)];
  if (parts.includes("")) {
    throw new UsageError(
      `--publish "${pattern}" names no table. Write it as schema.table, with * for any text.`,
    );
  }
  const [schema, table] = parts.map((part) => escapeLike(part).replaceAll("*", "%"));
  return { schema, table };
}
