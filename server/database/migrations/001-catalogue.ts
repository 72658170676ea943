import type { Knex } from "knex";

/**
 * Keeps a layer's row current, whoever writes to its table. The extent and the geometry types only grow, as
 * shrinking them would take a scan. It runs as its owner, so that editing a table needs no right on the catalogue.
 * It also logs the keys that the last 1,000 statements touched, from which a snapshot is brought up to date.
 */
function changeFunction(postgisSchema: string): string {
  return `
    create function mapsift_meta.note_change() returns trigger
    language plpgsql security definer set search_path = pg_catalog, ${postgisSchema}, pg_temp as $body$
    declare
      added bigint := 0;
      box box2d;
      types text[];
      layer mapsift_meta.layers;
      keys bigint[];
    begin
      if tg_op = 'DELETE' then
        select -count(*) into added from changed;
      elsif tg_op <> 'TRUNCATE' then
        execute format(
          'select count(*), st_extent(%1$I), array_agg(distinct geometrytype(%1$I)) from changed', tg_argv[0]
        ) into added, box, types;
      end if;
      update mapsift_meta.layers set
        version = gen_random_uuid(),
        revision = revision + 1,
        feature_count = case tg_op
          when 'TRUNCATE' then 0 when 'UPDATE' then feature_count else feature_count + added end,
        west = least(west, st_xmin(box)), south = least(south, st_ymin(box)),
        east = greatest(east, st_xmax(box)), north = greatest(north, st_ymax(box)),
        geometry_types = array(
          select distinct name from unnest(geometry_types || types) as name where name is not null order by 1)
      where id = tg_table_name returning * into layer;
      if not found then
        return null;
      end if;
      if tg_op <> 'TRUNCATE' and abs(added) <= 2000 then
        execute format('select array(select %I from changed)', layer.key_column) into keys;
      end if;
      insert into mapsift_meta.changes values (layer.id, layer.revision, keys);
      delete from mapsift_meta.changes where layer_id = layer.id and revision = layer.revision - 1000;
      return null;
    end $body$`;
}

export async function up(knex: Knex): Promise<void> {
  await knex.schema.createSchemaIfNotExists("mapsift_data");

  // Each imported layer is the table mapsift_data.<id>.
  await knex.schema.withSchema("mapsift_meta").createTable("layers", (table) => {
    table.text("id").primary();
    table.text("title");
    table.text("description");
    table.text("attribution");
    table.text("key_column").notNullable();
    table.text("geometry_column").notNullable();
    // By column: { name, axis }, for the fields whose name differs from it or that hold a coordinate.
    table.jsonb("field_details").notNullable();
    table.specificType("geometry_types", "text[]").notNullable();
    for (const side of ["west", "south", "east", "north"]) table.double(side);
    table.bigint("feature_count").notNullable();
    table.uuid("version").notNullable().defaultTo(knex.raw("gen_random_uuid()"));
    table.bigint("revision").notNullable().defaultTo(0);
  });

  // One row for each revision. The keys are null where a statement touched too many rows to list.
  await knex.schema.withSchema("mapsift_meta").createTable("changes", (table) => {
    table.text("layer_id").references("id").inTable("mapsift_meta.layers").onDelete("cascade");
    table.bigint("revision");
    table.specificType("keys", "bigint[]");
    table.primary(["layer_id", "revision"]);
  });

  // Tables in this schema that imports are filling.
  await knex.schema.withSchema("mapsift_meta").createTable("staging", (table) => {
    table.text("table_name").primary();
    table.timestamp("alive_at").notNullable().defaultTo(knex.fn.now());
  });

  // Published tables get no trigger, so edits through mapsift are noted here.
  await knex.schema.withSchema("mapsift_meta").createTable("published_edits", (table) => {
    table.text("layer_id").primary();
    table.uuid("version").notNullable().defaultTo(knex.raw("gen_random_uuid()"));
  });

  const { rows } = await knex.raw(
    "select extnamespace::regnamespace::text as schema from pg_extension where extname = 'postgis'",
  );
  await knex.raw(changeFunction(rows[0].schema));
}
