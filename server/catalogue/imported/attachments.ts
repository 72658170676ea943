// What is kept about single features outside their table: photos, slugs, and rows for undoing a delete.
import { NO_TIMEOUT, type Session } from "../../database/database.js";
import { builder, identifier, type Sql, sql } from "../../database/sql.js";
import type { Layer } from "../layers/layer.js";

/** Each has the columns layer_id, feature_id and gone_at. */
export const ATTACHMENT_TABLES = ["photos", "slugs", "deleted_features"].map((name) =>
  identifier("mapsift_meta", name),
);

/** Which layers have any photos or slugs, so that reads of the others can skip those look-ups. */
export async function readStoredKinds(
  session: Session,
  ids: string[],
): Promise<Map<string, Layer["stored"]>> {
  const hasAny = (table: string): Sql =>
    sql`exists (${builder(`mapsift_meta.${table}`).where({ layer_id: builder.ref("id"), gone_at: null })})`;
  const rows = await session.query<{ id: string; photos: boolean; slugs: boolean }>(sql`
    select id, ${hasAny("photos")} as photos, ${hasAny("slugs")} as slugs from unnest(${ids}::text[]) as id`);
  return new Map(rows.map(({ id, ...stored }) => [id, stored]));
}

/** Spares the features whose ids the query `keptIds` gives as text. Gives the number of photos dropped. */
export async function dropAttachments(session: Session, layerId: string, keptIds?: Sql): Promise<number> {
  const isKept = keptIds
    ? sql`gone_at is null and exists (select from (${keptIds}) as kept (id) where id = feature_id)`
    : sql`false`;
  const counts: number[] = [];
  for (const table of ATTACHMENT_TABLES) {
    const [{ count }] = await session.query<{ count: number }>(
      sql`with dropped as (delete from ${table} where layer_id = ${layerId} and not (${isKept}) returning gone_at)
        select count(*)::int from dropped where gone_at is null`,
      NO_TIMEOUT,
    );
    counts.push(count);
  }
  return counts[0];
}
