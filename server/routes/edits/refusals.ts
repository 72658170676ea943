// Says why a write was refused, by us or by the table's own constraints.
import type { DatabaseError } from "pg";
import type { FieldError } from "../../../core/api/edits.js";
import { errorCode } from "../../../core/errors.js";
import { quote } from "../../../core/text/quoting.js";
import type { Layer } from "../../catalogue/layers/layer.js";
import type { Database } from "../../database/database.js";
import { sql } from "../../database/sql.js";
import { HttpProblem } from "../../http/problem.js";

const MAX_ERRORS = 1000;
const MAX_ERRORS_IN_DETAIL = 5;
const NOT_NULL = "23502";
const CONFLICTS: Record<string, string> = {
  "23505": "Another feature already has this value",
  "23P01": "This clashes with another feature",
  "23503": "This breaks a link to or from another table",
  "23001": "Another table still refers to this feature",
};
/** SQLSTATE codes: a privilege that the role lacks, a row security policy, and views and columns that take no writes. */
const NOT_ALLOWED = /^(42501|55000|0A000|42809|428C9|25006)$/;
/** SQLSTATE codes: a bad value, a broken constraint, a view's check option, an index row too large, a trigger's RAISE. */
const BAD_DATA = /^(2[237]...|44000|54000|P0...)$/;

export function fieldError(field: string | undefined, detail: string): FieldError {
  if (field === undefined) return { pointer: "#/geometry", detail };
  const token = field.replaceAll("~", "~0").replaceAll("/", "~1");
  return { field, pointer: `#/properties/${encodeURIComponent(Buffer.from(token).toString())}`, detail };
}

export function invalidFeature(errors: FieldError[], status = 400): HttpProblem {
  const sentences = errors
    .slice(0, MAX_ERRORS_IN_DETAIL)
    .map(({ field, detail }) => (field === undefined ? detail : `${quote(field)}: ${detail}`));
  return new HttpProblem(status, `Nothing was saved. ${sentences.join(" ")}`, {
    errors: errors.slice(0, MAX_ERRORS),
  });
}

async function constrainedColumns(database: Database, error: DatabaseError): Promise<string[]> {
  const rows = await database.query<{ name: string }>(sql`
    with target as (select to_regclass(format('%I.%I', ${error.schema}::text, ${error.table}::text)) as id)
    select attname as name from pg_attribute, target
    where attrelid = target.id and (
      attnum in (select unnest(conkey) from pg_constraint where conrelid = target.id and conname = ${error.constraint})
      or attnum in (select unnest(indkey) from pg_index join pg_class on oid = indexrelid
        where indrelid = target.id and relname = ${error.constraint}))`);
  return rows.map(({ name }) => name);
}

async function columnsAtFault(
  database: Database,
  layer: Layer,
  error: DatabaseError,
  bound: string[],
): Promise<string[]> {
  if (error.column) return [error.column];
  if (error.constraint && error.table === layer.table) return constrainedColumns(database, error);
  const position = /^[^\n$]*portal[^\n$]*\$(\d+)/m.exec(error.where ?? "")?.[1];
  return position ? bound.slice(Number(position) - 1, Number(position)) : [];
}

function reasonOf(error: DatabaseError, code: string): string {
  if (code === NOT_NULL) return "A value is required.";
  if (code in CONFLICTS) return `${CONFLICTS[code]} (${error.constraint}).`;
  if (code === "23514" && error.constraint)
    return `The table's rule ${error.constraint} does not allow this.`;
  return `The database refuses this: ${error.message.slice(0, 300).replace(/\.$/, "")}.`;
}

/**
 * Gives a problem where the table refused the write, and otherwise the error itself. `bound` has the column of each
 * parameter. PostgreSQL's `detail` is never passed on, as it quotes the row with its hidden columns.
 */
export async function explainRefusal(
  database: Database,
  layer: Layer,
  failure: unknown,
  bound: string[],
): Promise<unknown> {
  const code = errorCode(failure) ?? "";
  const error = failure as DatabaseError;
  if (NOT_ALLOWED.test(code)) return new HttpProblem(403, `Nothing was saved. ${reasonOf(error, code)}`);
  if (!BAD_DATA.test(code)) return failure;
  const status = code in CONFLICTS ? 409 : 400;
  const reason = reasonOf(error, code);
  const columns = await columnsAtFault(database, layer, error, bound);
  const errors = layer.fields
    .filter(({ column }) => columns.includes(column))
    .map(({ name }) => fieldError(name, reason));
  if (columns.includes(layer.geometry.column)) errors.push(fieldError(undefined, reason));
  if (errors.length > 0) return invalidFeature(errors, status);
  const hidden = "The table needs a value in a column that is not shown. Give that column a default.";
  return new HttpProblem(status, `Nothing was saved. ${code === NOT_NULL ? hidden : reason}`);
}
