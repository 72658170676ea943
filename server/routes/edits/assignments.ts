// Works out which columns a write sets, and gathers everything that is wrong with it.

import { isDeepStrictEqual } from "node:util";
import type { FieldError, FieldRules } from "../../../core/api/edits.js";
import { isBlank, lacksValue } from "../../../core/api/field-rules.js";
import { InputError } from "../../../core/errors.js";
import { isObject } from "../../../core/text/json.js";
import type { Field, Layer } from "../../catalogue/layers/layer.js";
import { st } from "../../database/postgis.js";
import { type Sql, sql } from "../../database/sql.js";
import { CRS84, type OfferedCrs } from "../../query/sql/crs.js";
import { submittedGeometrySql } from "./geometry.js";
import { fieldError, invalidFeature } from "./refusals.js";
import { type JsonValue, mergePatch, type Submission } from "./submission.js";
import { columnOf, rulesOf, type Table } from "./table.js";
import { toBinding } from "./values.js";

export interface Write {
  /** A `patch` sets the fields that it names. A `merge` also merges into JSON values and the geometry. */
  kind: "create" | "replace" | "patch" | "merge";
  submission: Submission;
  crs: OfferedCrs;
}

/** By column. The fields come first, with at most one binding each. */
export type Assignments = Map<string, Sql>;

interface WriteContext extends Write {
  layer: Layer;
  table: Table;
  /** Absent for `create`. */
  current?: Submission;
}

const setsAllFields = ({ kind }: Write): boolean => kind === "create" || kind === "replace";

/** A number is also compared as written, since two long ones may parse alike. */
function isUnchanged(given: JsonValue, stored: JsonValue | undefined, rules: FieldRules): boolean {
  if (!stored || !isDeepStrictEqual(given.value, stored.value)) return false;
  return (
    rules.access !== "always" || given.source === stored.source || !/\d{16}|[\d.]{17}/.test(given.source)
  );
}

function givenValue({ kind, layer, submission, current }: WriteContext, field: Field): JsonValue | undefined {
  const given = submission.properties.get(field.name);
  if (kind === "merge" && field.type === "json" && isObject(given?.value)) {
    const value = mergePatch(current?.properties.get(field.name)?.value, given.value);
    return { value, source: JSON.stringify(value) };
  }
  const takesId = kind === "create" && field.column === layer.key?.column && !isBlank(submission.id);
  return !given && takesId ? { value: submission.id, source: JSON.stringify(submission.id) } : given;
}

/** Undefined leaves the column alone. */
function fieldValueSql(write: WriteContext, field: Field, isMoved: boolean): Sql | undefined {
  const { layer, table, current } = write;
  const rules = rulesOf(layer, table, field);
  const given = givenValue(write, field);
  if (!given && !setsAllFields(write)) return undefined;
  // An unchanged value is not validated: it may be older than a rule, and must not block other corrections.
  if (given && isUnchanged(given, current?.properties.get(field.name), rules)) return undefined;
  if (field.axis) {
    if (isMoved || isBlank(given?.value)) return undefined;
    throw new InputError("Follows the geometry. Change that instead.");
  }
  if (rules.access === "never" || (rules.access === "once" && current)) {
    if (!given || !current) return undefined;
    throw new InputError("Cannot be changed.");
  }
  if (lacksValue(rules, given?.value)) throw new InputError("A value is required.");
  if (given) return sql`${toBinding(given, field, rules)}`;
  return current && sql`default`;
}

/** Undefined if the geometry is unchanged. Writing it back would lose curves, heights and precision in its CRS. */
function geometryValueSql(write: WriteContext): Sql | undefined {
  const { layer, table, submission, current, crs, kind } = write;
  const column = columnOf(table, layer.geometry.column);
  const given = submission.geometry;
  if (given === undefined) {
    if (setsAllFields(write))
      throw new InputError("A Feature needs a geometry, or null where it has no place.");
    return undefined;
  }
  const geometry = kind === "merge" ? mergePatch(current?.geometry, given) : given;
  if (current && crs === CRS84 && isDeepStrictEqual(geometry, current.geometry)) return undefined;
  if (!column.maySet) {
    if (current) throw new InputError("The database works out this layer's geometry from its other fields.");
    return undefined;
  }
  if (geometry !== null) return submittedGeometrySql(layer, column.sqlType, geometry, crs);
  if (column.refusesNull) throw new InputError("This layer needs a geometry.");
  return sql`null::geometry`;
}

function assignGeometry(assignments: Assignments, { layer, table }: WriteContext, shape: Sql): void {
  const { column, geography } = layer.geometry;
  assignments.set(column, geography ? sql`${shape}::geography` : shape);
  for (const { name, axis } of table.values()) {
    if (!axis) continue;
    const coordinate = sql`(select ${(axis === "lon" ? st.x : st.y)(sql`shape`)} from (select ${shape} as shape) as given
      where GeometryType(shape) = 'POINT')`;
    assignments.set(name, coordinate);
  }
}

/** Throws a problem with an error for each field at fault. Hidden columns are neither named nor touched. */
export function planAssignments(layer: Layer, table: Table, write: Write, current?: Submission): Assignments {
  const context = { ...write, layer, table, current };
  const errors: FieldError[] = [];
  function collectErrors(field: string | undefined, work: () => Sql | undefined): Sql | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      errors.push(fieldError(field, error.message));
      return undefined;
    }
  }

  const shape = collectErrors(undefined, () => geometryValueSql(context));
  const isMoved = errors.length > 0 || (shape !== undefined && write.submission.geometry !== null);
  const assignments: Assignments = new Map();
  for (const field of layer.fields) {
    const value = collectErrors(field.name, () => fieldValueSql(context, field, isMoved));
    if (value) assignments.set(field.column, value);
  }
  const known = new Set(layer.fields.map(({ name }) => name));
  for (const name of write.submission.properties.keys()) {
    if (!known.has(name)) errors.push(fieldError(name, "The layer has no such field."));
  }
  if (errors.length > 0) throw invalidFeature(errors);
  if (shape) assignGeometry(assignments, context, shape);
  return assignments;
}
