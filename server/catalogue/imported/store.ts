// Installs, extends and drops the tables of imported layers.

import { InputError } from "../../../core/errors.js";
import { type Database, NO_TIMEOUT, type Session } from "../../database/database.js";
import { requireWritable } from "../../database/open.js";
import { st } from "../../database/postgis.js";
import { identifier, joinSql, MAX_NAME_BYTES, Sql, sql } from "../../database/sql.js";
import { dropAttachments } from "./attachments.js";
import { DATA_SCHEMA, LAYERS_TABLE, readStoredLayer, type StoredLayer } from "./imported.js";
import type { Staging, TablePlan } from "./staging.js";
import { copyGrants, lockWithRetries } from "./table-swap.js";

export function checkLayerId(id: string): void {
  if (/^[\p{L}\p{N}][\p{L}\p{N}_-]*$/u.test(id) && Buffer.byteLength(id) <= MAX_NAME_BYTES) return;
  throw new InputError(`"${id}" cannot name a layer. Give --layer with up to 63 letters, digits, - and _.`);
}

/** Serialises changes to one layer until the transaction ends, and gives the layer if it exists. */
export async function lockLayer(session: Session, id: string): Promise<StoredLayer | undefined> {
  await session.query(
    sql`select pg_advisory_xact_lock(hashtext('mapsift_meta.layers'), hashtext(${id}))`,
    NO_TIMEOUT,
  );
  return readStoredLayer(session, id);
}

function sequenceOf({ id, plan }: StoredLayer): Sql {
  return sql`pg_get_serial_sequence(format('%I.%I', ${DATA_SCHEMA}::text, ${id}::text), ${plan.keyColumn})`;
}

/** Gives an id above every one that the layer has ever had. */
export async function nextFeatureId(session: Session, layer: StoredLayer): Promise<number> {
  const [{ id }] = await session.query<{ id: string }>(sql`
    select greatest(pg_sequence_last_value(${sequenceOf(layer)}::regclass),
      (select max(${identifier(layer.plan.keyColumn)}) from ${identifier(DATA_SCHEMA, layer.id)}), 0) + 1 as id`);
  return Number(id);
}

async function continueIdsAt(session: Session, layer: StoredLayer, nextId: number): Promise<void> {
  if (nextId > 1) await session.query(sql`select setval(${sequenceOf(layer)}, ${nextId - 1})`);
}

/** Sets aside ids for the rows that will replace a layer's own, and gives the first. */
export function reserveIds(database: Database, id: string, count: number): Promise<number> {
  return database.transaction(async (session) => {
    const layer = await lockLayer(session, id);
    if (!layer) return 1;
    await session.query(sql`lock table ${identifier(DATA_SCHEMA, id)} in share mode`, NO_TIMEOUT);
    const firstId = await nextFeatureId(session, layer);
    await continueIdsAt(session, layer, firstId + count);
    return firstId;
  });
}

async function createChangeTriggers(session: Session, table: Sql, geometryColumn: string): Promise<void> {
  const action = sql`for each statement execute function mapsift_meta.note_change(${identifier(geometryColumn)})`;
  await session.query(sql`
    create trigger note_insert after insert on ${table} referencing new table as changed ${action};
    create trigger note_update after update on ${table} referencing new table as changed ${action};
    create trigger note_delete after delete on ${table} referencing old table as changed ${action};
    create trigger note_truncate after truncate on ${table} ${action}`);
}

function catalogueRow(layer: StoredLayer, former?: StoredLayer): Record<string, unknown> {
  const { plan, extent: [west, south, east, north] = [] } = layer;
  const fieldDetails = plan.fields
    .filter((field) => field.name !== field.column || field.axis)
    .map(({ column, name, axis }) => [column, { name, axis }]);
  return {
    id: layer.id,
    title: layer.title ?? former?.title,
    description: layer.description ?? former?.description,
    attribution: layer.attribution ?? former?.attribution,
    key_column: plan.keyColumn,
    geometry_column: plan.geometryColumn,
    field_details: JSON.stringify(Object.fromEntries(fieldDetails)),
    geometry_types: layer.geometryTypes,
    feature_count: layer.featureCount,
    ...{ west, south, east, north },
  };
}

/**
 * Makes an indexed staging table the layer, inside the caller's transaction. A layer of that name is replaced,
 * but passes on its texts, its id sequence, and the photos and slugs of ids that stay. Gives the number of photos
 * that went with their features.
 */
export async function installLayer(
  session: Session,
  staging: Staging,
  layer: StoredLayer,
  minNextId = 1,
): Promise<number> {
  const table = identifier(DATA_SCHEMA, layer.id);
  const former = await lockLayer(session, layer.id);
  if (former) await lockWithRetries(session, table);
  const formerNextId = former ? await nextFeatureId(session, former) : 1;
  await copyGrants(session, layer.id, staging.table);
  await dropLayer(session, layer.id);
  await createChangeTriggers(session, staging.table, layer.plan.geometryColumn);
  await session.query(sql`alter table ${staging.table} set schema ${identifier(DATA_SCHEMA)}`);
  await session.query(
    sql`alter table ${identifier(DATA_SCHEMA, staging.name)} rename to ${identifier(layer.id)}`,
  );
  const nextId = Math.max(await nextFeatureId(session, layer), formerNextId, minNextId);
  await continueIdsAt(session, layer, nextId);
  await session.knex(LAYERS_TABLE).insert(catalogueRow(layer, former));
  const keptIds = sql`select ${identifier(layer.plan.keyColumn)}::text from ${table}`;
  return dropAttachments(session, layer.id, keptIds);
}

/** Each column of the layer that the staged rows can fill, and the expression that fills it. */
function appendedColumns(staged: TablePlan, plan: TablePlan): [Sql, Sql][] {
  const geometry = identifier(staged.geometryColumn);
  const columns = plan.fields.flatMap(({ name, column, sqlType, axis }): [Sql, Sql][] => {
    const coordinate = axis === "lon" ? st.x(geometry) : st.y(geometry);
    const ofPoint = sql`case when geometrytype(${geometry}) = 'POINT' then ${coordinate} end`;
    if (axis) return [[identifier(column), ofPoint]];
    const source = staged.fields.find((field) => field.name === name);
    return source ? [[identifier(column), sql`${identifier(source.column)}::${new Sql(sqlType)}`]] : [];
  });
  return [...columns, [identifier(plan.geometryColumn), geometry]];
}

/** Adds the staged rows, with new ids, to the layer of the same name. */
export async function appendToLayer(database: Database, staging: Staging, added: StoredLayer): Promise<void> {
  const table = identifier(DATA_SCHEMA, added.id);
  await database.transaction(async (session) => {
    const layer = await lockLayer(session, added.id);
    const names = new Set(layer?.plan.fields.map(({ name }) => name));
    if (!layer || !added.plan.fields.every(({ name }) => names.has(name))) {
      throw new InputError(
        `The layer "${added.id}" was removed or replaced meanwhile. Import the file again.`,
      );
    }
    if (/Point/.test(layer.plan.geometryType) && added.geometryTypes.some((type) => type !== "POINT")) {
      const geometry = identifier(layer.plan.geometryColumn);
      await session.query(
        sql`alter table ${table} alter ${geometry} type geometry(Geometry, 4326)`,
        NO_TIMEOUT,
      );
    }
    const columns = appendedColumns(added.plan, layer.plan);
    await session.query(
      sql`insert into ${table} (${joinSql(columns.map(([name]) => name))})
        select ${joinSql(columns.map(([, value]) => value))} from ${staging.table}`,
      NO_TIMEOUT,
    );
    const { title, description, attribution } = catalogueRow(added, layer);
    const { id } = added;
    // The id is set too, as knex has no statement for an update in which every value is undefined.
    await session.knex(LAYERS_TABLE).where({ id }).update({ id, title, description, attribution });
  });
  await database.query(sql`analyze ${table}`, NO_TIMEOUT);
}

/** Inside a transaction that has locked the layer. Gives false where there is no such layer. */
async function dropLayer(session: Session, id: string): Promise<boolean> {
  if (!(await session.knex(LAYERS_TABLE).where({ id }).first("id"))) return false;
  await session.query(sql`drop table if exists ${identifier(DATA_SCHEMA, id)}`, NO_TIMEOUT);
  await session.knex(LAYERS_TABLE).where({ id }).delete();
  return true;
}

/** Gives false where there is no such layer. */
export function removeLayer(database: Database, id: string): Promise<boolean> {
  requireWritable(database);
  return database.transaction(async (session) => {
    await lockLayer(session, id);
    const existed = await dropLayer(session, id);
    if (existed) await dropAttachments(session, id);
    return existed;
  });
}
