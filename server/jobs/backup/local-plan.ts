import { quote } from "../../../core/text/quoting.js";
import type { TablePlan } from "../../catalogue/imported/staging.js";
import type { Database } from "../../database/database.js";
import { sql } from "../../database/sql.js";
import type { BackedUpLayer } from "./format.js";

/** A type's name comes from the file and goes into SQL, so only a name that pg_type lists is used. */
async function localType(database: Database, sqlType: string): Promise<string | undefined> {
  const [, name, modifier = "", suffix] =
    /^([a-z][a-z\d_ ]*?)(\(\w+(?:,\d+)?\))?((?: with(?:out)? time zone)?(?:\[\])?)$/.exec(sqlType) ?? [];
  if (!name) return undefined;
  const [{ known }] = await database.query<{ known: boolean }>(
    sql`select exists (select from pg_type where format_type(oid, null) = ${name + suffix}) as known`,
  );
  return known ? name + modifier + suffix : undefined;
}

/** The layer's table as this database can make it. */
export async function localPlan(
  database: Database,
  { id, plan }: BackedUpLayer,
  warn?: (message: string) => void,
): Promise<TablePlan> {
  const types = new Map<string, string | undefined>();
  for (const { name, sqlType } of plan.fields) {
    if (!types.has(sqlType)) types.set(sqlType, await localType(database, sqlType));
    if (!types.get(sqlType))
      warn?.(`This database has no type ${quote(sqlType)}, so ${quote(name)} of ${id} becomes text.`);
  }
  const fields = plan.fields.map((field) => ({ ...field, sqlType: types.get(field.sqlType) ?? "text" }));
  const geometryType = /^geometry\(\w+, ?4326\)$/.exec(plan.geometryType)?.[0] ?? "geometry";
  return { ...plan, fields, geometryType };
}
