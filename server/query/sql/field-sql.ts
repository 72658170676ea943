import type { ValueRange } from "../../../core/filter/field-values.js";
import { fitsBigint } from "../../../core/filter/literals.js";
import type { Field } from "../../catalogue/layers/layer.js";
import { joinSql, type Sql, sql } from "../../database/sql.js";
import type { FieldCondition } from "../terms/term.js";
import { columnSql, fieldSql, hasTimeZone } from "./layer-sql.js";

/** A number in the column's own type: an index then applies, and 4.1 equals the `real` that prints as 4.1. */
export function numberSql(text: string, sqlType?: string): Sql {
  if (sqlType === "real") return sql`${String(Math.fround(Number(text)))}::real`;
  if (sqlType === "double precision") return sql`${String(Number(text))}::float8`;
  return fitsBigint(text) ? sql`${text}::bigint` : sql`${text}::numeric`;
}

function boundSql(field: Field, text: string): Sql {
  if (field.type === "date") return sql`${text}::date`;
  if (field.type !== "timestamp") return numberSql(text, field.sqlType);
  return hasTimeZone(field) ? sql`${text}::timestamptz` : sql`${text}::timestamp`;
}

function rangeSql(field: Field, { min, max }: ValueRange): Sql {
  const column = columnSql(field);
  if (min === undefined) {
    return max === undefined ? sql`${column} is not null` : sql`${column} <= ${boundSql(field, max)}`;
  }
  if (max === undefined) return sql`${column} >= ${boundSql(field, min)}`;
  if (min === max) return sql`${column} = ${boundSql(field, min)}`;
  return sql`${column} between ${boundSql(field, min)} and ${boundSql(field, max)}`;
}

function valuesSql(field: Field, values: FieldCondition["values"]): Sql {
  const value = fieldSql(field);
  if (field.type === "array") return sql`${value} && ${values}::text[]`;
  if (values.length === 1) return sql`${value} = ${values[0]}`;
  return sql`${value} in (${joinSql(values.map((each) => sql`${each}`))})`;
}

export function anyOf(conditions: readonly Sql[]): Sql {
  return conditions.length === 0 ? sql`false` : sql`(${joinSql(conditions, " or ")})`;
}

export function fieldConditionSql({ target, values, ranges, missing }: FieldCondition): Sql {
  const choices = ranges.map((range) => rangeSql(target, range));
  if (values.length > 0) choices.push(valuesSql(target, values));
  if (missing) choices.push(sql`${columnSql(target)} is null`);
  return anyOf(choices);
}
