// What is kept about single features outside their table: photos, slugs, and rows for undoing a delete.
import type { Session } from "../../database/database.js";
import { identifier, type Sql, sql } from "../../database/sql.js";
import type { Layer } from "../layers/layer.js";
import { NO_TIMEOUT } from "./staging.js";

/** Each has the columns layer_id, feature_id and gone_at. */
export const ATTACHMENT_TABLES = ["photos", "slugs", "deleted_features"].map((name) =>
  identifier("mapsift_meta", name),
);

/** Tells reads which look-ups they can spare. */
export async function readStoredKinds(
  session: Session,
  ids: string[],
): Promise<Map<string, Layer["stored"]>> {
  const rows = await session.query<{ id: string; photos: boolean; slugs: boolean }>(sql`
    select id, exists (select from mapsift_meta.photos where layer_id = id and gone_at is null) as photos,
      exists (select from mapsift_meta.slugs where layer_id = id and gone_at is null) as slugs
    from unnest(${ids}::text[]) as id`);
  return new Map(rows.map(({ id, ...stored }) => [id, stored]));
}

/** With `keptIds`, a query that gives ids as text, those features keep theirs. Gives the number of photos lost. */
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
