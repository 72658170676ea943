// What replacing a table must see to on a PostGIS server that others use too.
import { setTimeout } from "node:timers/promises";
import { errorCode } from "../../../core/errors.js";
import type { Session } from "../../database/database.js";
import { identifier, Sql, sql } from "../../database/sql.js";
import { DATA_SCHEMA } from "./imported.js";
import { NO_TIMEOUT } from "./staging.js";

const LOCK_NOT_AVAILABLE = "55P03";
const PAUSE_MS = 1000;

/** Readers queue behind a waiting lock, so it gives way at intervals while, say, a backup holds the table. */
export async function lockPolitely(session: Session, table: Sql): Promise<void> {
  for (;;) {
    try {
      await session.query(
        sql`savepoint polite; set local lock_timeout = '1s'; lock table ${table}`,
        NO_TIMEOUT,
      );
      await session.query(sql`set local lock_timeout to default; release savepoint polite`);
      return;
    } catch (error) {
      if (errorCode(error) !== LOCK_NOT_AVAILABLE) throw error;
      await session.query(sql`rollback to savepoint polite; release savepoint polite`);
      await setTimeout(PAUSE_MS);
    }
  }
}

/** Gives a staged table the rights that others have on the layer, and those of a new table in its schema. */
export async function passOnGrants(session: Session, layerId: string, staged: Sql): Promise<void> {
  const grants = await session.query<{ privilege: string; role: string | null }>(sql`
    select distinct privilege_type as privilege, rolname as role
    from (
      select relacl as rights from pg_class
      where relname = ${layerId} and relnamespace = to_regnamespace(${DATA_SCHEMA})
      union all
      select defaclacl from pg_default_acl
      where defaclnamespace = to_regnamespace(${DATA_SCHEMA}) and defaclobjtype = 'r'
        and pg_get_userbyid(defaclrole) = current_user
    ) as lists
    cross join aclexplode(rights) left join pg_roles on pg_roles.oid = grantee
    where rolname is distinct from current_user`);
  for (const { privilege, role } of grants) {
    await session.query(
      sql`grant ${new Sql(privilege)} on ${staged} to ${role ? identifier(role) : sql`public`}`,
    );
  }
}
