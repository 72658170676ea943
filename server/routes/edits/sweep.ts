// Deletes photos, slugs and undo rows whose features are gone, whoever deleted them.
import { errorMessage } from "../../../core/errors.js";
import { ATTACHMENT_TABLES } from "../../catalogue/imported/attachments.js";
import { DATA_SCHEMA } from "../../catalogue/imported/imported.js";
import type { Layer } from "../../catalogue/layers/layer.js";
import type { Database } from "../../database/database.js";
import { builder, identifier, type Sql, sql, toRaw } from "../../database/sql.js";
import type { ServerContext } from "../../http/context.js";
import { tableSql } from "../../query/sql/layer-sql.js";
import { UNDO_HOURS } from "./limits.js";

const FIRST_SWEEP_MS = 60_000;
const SWEEP_MS = 30 * 60_000;

/** Whether the feature of the row `attachment` exists. Another server may publish a table that this one does not. */
function existsSql(layer: Layer | undefined): Sql {
  if (!layer?.key) {
    return sql`(attachment.gone_at is null and exists (
      select from pg_class c join pg_namespace n on n.oid = c.relnamespace
      where attachment.layer_id = case when n.nspname = ${DATA_SCHEMA} then c.relname else n.nspname || '.' || c.relname end))`;
  }
  const key = identifier("features", layer.key.column);
  const match = layer.key.integer
    ? sql`${key} = substring(attachment.feature_id from ${"^-?\\d+$"})::bigint`
    : sql`${key}::text collate "default" = attachment.feature_id`;
  return sql`exists (select from ${tableSql(layer)} as features where ${match})`;
}

/** A row is first marked and only later deleted, so a table that is being reloaded by SQL keeps its photos. */
export async function sweep(database: Database, layers: readonly Layer[]): Promise<void> {
  for (const table of ATTACHMENT_TABLES) {
    const owners = await database.query<{ id: string }>(
      builder.distinct({ id: "layer_id" }).from(toRaw(table)),
    );
    for (const { id } of owners) {
      const exists = existsSql(layers.find((layer) => layer.id === id));
      await database.query(sql`
        update ${table} as attachment set gone_at = case when gone_at is null then now() end
        where layer_id = ${id} and (gone_at is null) <> ${exists}`);
    }
    await database.query(
      sql`delete from ${table} where gone_at < now() - make_interval(hours => ${UNDO_HOURS})`,
    );
  }
  // A feature that exists again, but not through undo, needs no undo row.
  await database.query(builder("mapsift_meta.deleted_features").whereNull("gone_at").delete());
}

export function scheduleSweeps(context: ServerContext): void {
  async function run(): Promise<void> {
    try {
      const database = await context.database();
      if (database.writable) await sweep(database, await context.catalogue.list());
    } catch (error) {
      context.log.warn(`Photos of deleted features could not be cleared away: ${errorMessage(error)}`);
    }
  }
  const timers = [setTimeout(run, FIRST_SWEEP_MS).unref(), setInterval(run, SWEEP_MS).unref()];
  context.onDrain(() => timers.forEach(clearTimeout));
}
