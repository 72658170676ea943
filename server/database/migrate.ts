// Brings the catalogue up to date. The list of applied migrations is the database's format version.

import { readdirSync } from "node:fs";
import { pathToFileURL } from "node:url";
import type { Knex } from "knex";
import { errorCode, InputError } from "../../core/errors.js";
import { builtPath } from "../../core/io/built-path.js";
import type { Session } from "./database.js";
import { SQLSTATE } from "./failures.js";
import { builder } from "./sql.js";

const FOLDER = builtPath("server/database/migrations");
/** Not plain "mapsift": for a role of that name, the schema would take every unqualified CREATE TABLE. */
const SCHEMA = "mapsift_meta";
const MIGRATION_LOCK = 0x6d617073;
const NOT_PERMITTED = [SQLSTATE.insufficientPrivilege, SQLSTATE.readOnlyTransaction];

function knownMigrations(): string[] {
  return readdirSync(FOLDER)
    .flatMap((file) => /^(.+)\.js$/.exec(file)?.[1] ?? [])
    .sort();
}

const migrationSource: Knex.MigrationSource<string> = {
  getMigrations: async () => knownMigrations(),
  getMigrationName: (name) => name,
  async getMigration(name) {
    const { up }: Knex.Migration = await import(pathToFileURL(`${FOLDER}/${name}.js`).href);
    return { up, down: () => Promise.reject(new Error("Migrations only run forwards.")) };
  },
};

/** Empty where there is no catalogue, or none that this role may read. */
async function appliedMigrations(session: Session): Promise<string[]> {
  try {
    const rows = await session.query<{ name: string }>(builder("mapsift_meta.migrations").select("name"));
    return rows.map((row) => row.name);
  } catch (error) {
    if (errorCode(error) === SQLSTATE.undefinedTable || errorCode(error) === SQLSTATE.insufficientPrivilege)
      return [];
    throw error;
  }
}

/** Gives whether there is a catalogue to read. A role that may not create one can still publish tables. */
export async function migrate(session: Session, description: string): Promise<boolean> {
  const known = knownMigrations();
  const applied = await appliedMigrations(session);
  const unknown = applied.find((name) => !known.includes(name));
  if (unknown)
    throw new InputError(
      `A newer mapsift has upgraded ${description} (to ${unknown}). Upgrade mapsift to open it.`,
    );
  if (applied.length === known.length) return true;

  try {
    // In one transaction and under our own lock, so that neither kill -9 nor a second starter leaves it half done.
    await session.knex.transaction(async (transaction) => {
      await transaction.raw("select pg_advisory_xact_lock(?)", [MIGRATION_LOCK]);
      const { rows } = await transaction.raw("select to_regnamespace(?) is null as absent", [SCHEMA]);
      if (rows[0].absent) await transaction.schema.createSchema(SCHEMA);
      await transaction.migrate.latest({ migrationSource, schemaName: SCHEMA, tableName: "migrations" });
    });
    return true;
  } catch (error) {
    if (!NOT_PERMITTED.includes(errorCode(error) ?? "")) throw error;
    if (applied.length === 0) return false;
    throw new InputError(
      `This role may not upgrade mapsift's tables in ${description}. ` +
        "Run `mapsift list` once with a role that owns them, on the primary.",
    );
  }
}
