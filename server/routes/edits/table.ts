// What writes must know of a layer's table, beyond what the catalogue keeps for reads.

import type { FieldRules } from "../../../core/api/edits.js";
import type { Field, Layer } from "../../catalogue/layers/layer.js";
import type { Session } from "../../database/database.js";
import { sql } from "../../database/sql.js";
import { busyProblem } from "../../http/failures.js";
import { hasTimeZone } from "../../query/sql/layer-sql.js";

export interface TableColumn {
  name: string;
  /** With its modifiers, such as `geometry(PointZ,3765)`. */
  sqlType: string;
  /** A generated column. */
  isComputed: boolean;
  mayRead: boolean;
  /** False for a computed column, an identity that is always generated, and one that this role may not set. */
  maySet: boolean;
  hasDefault: boolean;
  /** NOT NULL, with no trigger that could fill it in. */
  refusesNull: boolean;
  isView: boolean;
  labels: string[] | null;
  /** Also for a column that the settings hide. */
  axis: Field["axis"] | null;
}

export type Table = Map<string, TableColumn>;

export async function readTable(session: Session, layer: Layer): Promise<Table> {
  const columns = await session.query<TableColumn>(sql`
    select a.attname as name,
      format_type(coalesce(nullif(t.typbasetype, 0), t.oid), greatest(t.typtypmod, a.atttypmod)) as "sqlType",
      a.attgenerated <> '' as "isComputed",
      has_column_privilege(c.oid, a.attnum, 'select') as "mayRead",
      a.attgenerated = '' and a.attidentity <> 'a' and has_column_privilege(c.oid, a.attnum, 'insert, update')
        and (c.relkind <> 'v' or pg_column_is_updatable(c.oid, a.attnum, true) or c.relhastriggers) as "maySet",
      a.atthasdef or a.attidentity <> '' or t.typdefault is not null as "hasDefault",
      a.attnotnull and not exists (select from pg_trigger where tgrelid = c.oid and tgtype & 3 = 3) as "refusesNull",
      c.relkind in ('v', 'f') as "isView",
      (select array_agg(enumlabel::text order by enumsortorder) from pg_enum where enumtypid = t.oid) as labels,
      (select field_details -> a.attname::text ->> 'axis' from mapsift_meta.layers where id = ${layer.id}) as axis
    from pg_class c
    join pg_attribute a on a.attrelid = c.oid and a.attnum > 0 and not a.attisdropped
    join pg_type t on t.oid = a.atttypid
    where c.oid = to_regclass(format('%I.%I', ${layer.schema}::text, ${layer.table}::text))
    order by a.attnum`);
  return new Map(columns.map((column) => [column.name, column]));
}

export function columnOf(table: Table, name: string): TableColumn {
  const column = table.get(name);
  if (!column) throw busyProblem("The layer is changing. Try again in a moment.");
  return column;
}

/** The rules of the settings, and those that the column itself sets. */
export function rulesOf(layer: Layer, table: Table, field: Field): FieldRules {
  const column = columnOf(table, field.column);
  const { required, choices, min, max, minLength, maxLength = Infinity } = field.settings;
  const isKey = field.column === layer.key?.column;
  const width = Number(/^character(?: varying)?\((\d+)\)$/.exec(column.sqlType)?.[1] ?? Infinity);
  const limit = Math.min(maxLength, width);
  const isAutomatic = !column.maySet || field.axis !== undefined || (isKey && column.hasDefault);
  return {
    name: field.name,
    access: isAutomatic ? "never" : isKey ? "once" : "always",
    required: required ?? false,
    refusesNull: column.refusesNull,
    hasDefault: column.hasDefault,
    hasTimeZone: hasTimeZone(field),
    choices: choices ?? column.labels ?? undefined,
    min,
    max,
    minLength,
    maxLength: limit === Infinity ? undefined : limit,
  };
}
