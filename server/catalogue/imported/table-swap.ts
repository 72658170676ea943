// Locks and grants, for replacing a table on a PostGIS server that others use too.

import { setTimeout } from "node:timers/promises";
import { errorCode } from "../../../core/errors.js";
import { NO_TIMEOUT, type Session } from "../../database/database.js";
import { SQLSTATE } from "../../database/failures.js";
import { identifier, Sql, sql } from "../../database/sql.js";
import { DATA_SCHEMA } from "./imported.js";

const PAUSE_MS = 1000;

/** Readers queue behind a waiting lock, so while a backup or the like holds the table, each wait is short. */
export async function lockWithRetries(session: Session, table: Sql): Promise<void> {
  for (;;) {
    try {
      await session.query(
        sql`savepoint attempt; set local lock_timeout = '1s'; lock table ${table}`,
        NO_TIMEOUT,
      );
      await session.query(sql`set local lock_timeout to default; release savepoint attempt`);
      return;
    } catch (error) {
      if (errorCode(error) !== SQLSTATE.lockNotAvailable) throw error;
      await session.query(sql`rollback to savepoint attempt; release savepoint attempt`);
      await setTimeout(PAUSE_MS);
    }
  }
}

/** Gives a staged table the rights that others have on the layer, and those of a new table in its schema. */
export async function copyGrants(session: Session, layerId: string, staged: Sql): Promise<void> {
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
