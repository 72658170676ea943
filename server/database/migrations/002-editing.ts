import type { Knex } from "knex";

/** A feature is named by its layer and by its key as text, so that published tables are served alike. */
function createFeatureTable(
  knex: Knex,
  name: string,
  addColumns: (table: Knex.CreateTableBuilder) => void,
): Knex.SchemaBuilder {
  return knex.schema.withSchema("mapsift_meta").createTable(name, (table) => {
    table.text("layer_id");
    table.text("feature_id");
    table.primary(["layer_id", "feature_id"]);
    addColumns(table);
    // When the feature was found to be gone. The row is swept away a day later, unless the feature is back.
    table.timestamp("gone_at");
  });
}

export async function up(knex: Knex): Promise<void> {
  // Both pictures are WebP.
  await createFeatureTable(knex, "photos", (table) => {
    table.text("hash").notNullable();
    table.binary("thumbnail").notNullable();
    table.binary("large").notNullable();
  });

  // The slugs of features that were retitled. Every other slug is worked out from the title in `field`.
  await createFeatureTable(knex, "slugs", (table) => {
    table.text("field").notNullable();
    table.text("slug").notNullable();
  });

  // For undoing a delete: each column's value as text, by its name.
  await createFeatureTable(knex, "deleted_features", (table) => {
    table.jsonb("columns").notNullable();
  });
}
