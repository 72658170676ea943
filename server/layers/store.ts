// Creates, swaps and drops the tables of imported layers. Rows go into a staging table, which one short
// transaction then makes the layer, so that an import is all or nothing and never holds up the server.
import { randomBytes } from "node:crypto";
import { InputError } from "../../tiles/errors.js";
import type { Database, Session } from "../database/database.js";
import { requireWritable } from "../database/open.js";
import { identifier, joinSql, Sql, sql } from "../database/sql.js";
import { DATA_SCHEMA } from "./imported.js";
import type { Field } from "./layer.js";

const HEARTBEAT_MS = 30_000;
const PATIENT = { timeoutMs: 0 };

export interface TablePlan {
  keyColumn: string;
  geometryColumn: string;
  /** Such as `geometry(Point, 4326)`. Like each `sqlType`, it is our own SQL and never a user's text. */
  geometryType: string;
  fields: Pick<Field, "name" | "column" | "sqlType" | "axis">[];
}

export interface LayerDetails {
  id: string;
  title?: string;
  description?: string;
  attribution?: string;
}

export interface Staging {
  table: Sql;
  /** Indexes the table and makes it the layer. */
  publish(details: LayerDetails, options: { replace: boolean }): Promise<void>;
}

export function checkLayerId(id: string): void {
  if (/^[\p{L}\p{N}][\p{L}\p{N}_-]*$/u.test(id) && Buffer.byteLength(id) <= 63) return;
  throw new InputError(`"${id}" cannot name a layer. Give --layer with up to 63 letters, digits, - and _.`);
}

/** Serialises changes to one layer until the transaction ends, and gives whether it exists. */
export async function lockLayer(session: Session, id: string): Promise<boolean> {
  await session.query(
    sql`select pg_advisory_xact_lock(hashtext('mapsift_meta.layers'), hashtext(${id}))`,
    PATIENT,
  );
  return (await session.query(sql`select from mapsift_meta.layers where id = ${id}`)).length > 0;
}

async function dropStaging(database: Database, name: string): Promise<void> {
  await database.query(sql`drop table if exists ${identifier("mapsift_meta", name)}`, PATIENT);
  await database.knex("mapsift_meta.staging").where({ table_name: name }).delete();
}

/** Drops what killed imports left behind. */
async function sweepStaging(database: Database): Promise<void> {
  const names: string[] = await database
    .knex("mapsift_meta.staging")
    .whereRaw("alive_at < now() - interval '15 minutes'")
    .pluck("table_name");
  for (const name of names) await dropStaging(database, name);
}

async function watchChanges(session: Session, table: Sql, geometryColumn: string): Promise<void> {
  const action = sql`for each statement execute function mapsift_meta.note_change(${identifier(geometryColumn)})`;
  await session.query(sql`
    create trigger note_insert after insert on ${table} referencing new table as changed ${action};
    create trigger note_update after update on ${table} referencing new table as changed ${action};
    create trigger note_delete after delete on ${table} referencing old table as changed ${action};
    create trigger note_truncate after truncate on ${table} ${action}`);
}

async function publishStaging(
  database: Database,
  name: string,
  plan: TablePlan,
  details: LayerDetails,
  replace: boolean,
): Promise<void> {
  const table = identifier("mapsift_meta", name);
  const key = identifier(plan.keyColumn);
  const geometry = identifier(plan.geometryColumn);
  await database.query(sql`alter table ${table} add primary key (${key})`, PATIENT);
  await database.query(sql`create index on ${table} using gist (${geometry})`, PATIENT);
  await database.query(sql`analyze ${table}`, PATIENT);
  const [{ last_id: lastId, ...totals }] = await database.query(
    sql`select count(*) as feature_count, max(${key}) as last_id,
        st_xmin(st_extent(${geometry})) as west, st_ymin(st_extent(${geometry})) as south,
        st_xmax(st_extent(${geometry})) as east, st_ymax(st_extent(${geometry})) as north,
        coalesce(array_remove(array_agg(distinct geometrytype(${geometry})), null), '{}') as geometry_types
      from ${table}`,
    PATIENT,
  );
  const fieldDetails = plan.fields
    .filter((field) => field.name !== field.column || field.axis)
    .map(({ column, name, axis }) => [column, { name, axis }]);

  await database.transaction(async (session) => {
    if ((await lockLayer(session, details.id)) && !replace) {
      throw new InputError(
        `The layer "${details.id}" exists. Add --replace or --append, or give another --layer.`,
      );
    }
    await session.query(sql`drop table if exists ${identifier(DATA_SCHEMA, details.id)}`, PATIENT);
    await session.query(sql`
      select setval(sequence, greatest(nextval(sequence), ${lastId}::bigint + 1), false)
      from pg_get_serial_sequence(${`mapsift_meta.${name}`}, ${plan.keyColumn}) as sequence`);
    await watchChanges(session, table, plan.geometryColumn);
    await session.query(sql`alter table ${table} set schema ${identifier(DATA_SCHEMA)}`);
    await session.query(
      sql`alter table ${identifier(DATA_SCHEMA, name)} rename to ${identifier(details.id)}`,
    );
    await session.knex("mapsift_meta.layers").where({ id: details.id }).delete();
    await session.knex("mapsift_meta.layers").insert({
      ...details,
      ...totals,
      key_column: plan.keyColumn,
      geometry_column: plan.geometryColumn,
      field_details: JSON.stringify(Object.fromEntries(fieldDetails)),
    });
  });
}

/** Runs `fill` with a new, empty table, which is dropped afterwards unless it was published. */
export async function withStaging<Result>(
  database: Database,
  plan: TablePlan,
  fill: (staging: Staging) => Promise<Result>,
): Promise<Result> {
  requireWritable(database);
  await sweepStaging(database);
  const name = `import_${randomBytes(8).toString("hex")}`;
  const table = identifier("mapsift_meta", name);
  const columns = [
    sql`${identifier(plan.keyColumn)} bigint generated by default as identity`,
    ...plan.fields.map((field) => sql`${identifier(field.column)} ${new Sql(field.sqlType)}`),
    sql`${identifier(plan.geometryColumn)} ${new Sql(plan.geometryType)}`,
  ];
  await database.knex("mapsift_meta.staging").insert({ table_name: name });
  const heartbeat = setInterval(() => {
    database
      .query(sql`update mapsift_meta.staging set alive_at = now() where table_name = ${name}`)
      .catch(() => undefined);
  }, HEARTBEAT_MS);
  try {
    await database.query(sql`create table ${table} (${joinSql(columns)})`);
    return await fill({
      table,
      publish: (details, { replace }) => publishStaging(database, name, plan, details, replace),
    });
  } finally {
    clearInterval(heartbeat);
    // Where the database has gone away, a later import sweeps the table.
    await dropStaging(database, name).catch(() => undefined);
  }
}

/** Gives false where there is no such layer. */
export function removeLayer(database: Database, id: string): Promise<boolean> {
  requireWritable(database);
  return database.transaction(async (session) => {
    if (!(await lockLayer(session, id))) return false;
    await session.query(sql`drop table if exists ${identifier(DATA_SCHEMA, id)}`, PATIENT);
    await session.knex("mapsift_meta.layers").where({ id }).delete();
    return true;
  });
}
