// Photos and slugs, of imported layers and of published tables alike.

import { dropAttachments } from "../../catalogue/imported/attachments.js";
import { type CreateStaging, NO_TIMEOUT, type Staging } from "../../catalogue/imported/staging.js";
import { noteEdit } from "../../catalogue/published/publisher.js";
import type { Database, Session } from "../../database/database.js";
import { identifier, joinSql, Sql, sql } from "../../database/sql.js";
import { tableRows } from "./table-rows.js";

export const ATTACHMENT_KINDS = ["photos", "slugs"] as const;
export type AttachmentKind = (typeof ATTACHMENT_KINDS)[number];
export type StagedAttachments = Record<AttachmentKind, Staging>;

/** The columns of each kind, in their order in a backup, with their types. */
const COLUMNS: Record<AttachmentKind, Record<string, string>> = {
  photos: { layer_id: "text", feature_id: "text", hash: "text", thumbnail: "bytea", large: "bytea" },
  slugs: { layer_id: "text", feature_id: "text", field: "text", slug: "text" },
};

export function attachmentRows(
  engine: Database["engine"],
  session: Session,
  kind: AttachmentKind,
): AsyncIterable<Buffer> {
  const columns = Object.keys(COLUMNS[kind]);
  return tableRows(engine, session, {
    schema: "mapsift_meta",
    name: kind,
    columns,
    where: sql`gone_at is null`,
  });
}

/** The layers that have any. */
export async function layersWithAttachments(session: Session): Promise<string[]> {
  const selects = ATTACHMENT_KINDS.map(
    (kind) => sql`select layer_id as id from ${identifier("mapsift_meta", kind)} where gone_at is null`,
  );
  return (await session.query<{ id: string }>(joinSql(selects, " union "))).map(({ id }) => id).sort();
}

export async function stageAttachments(create: CreateStaging): Promise<StagedAttachments> {
  const stage = (kind: AttachmentKind): Promise<Staging> => {
    const columns = Object.entries(COLUMNS[kind]).map(([name, type]) => `${name} ${type} not null`);
    return create(new Sql(`(${columns.join(", ")})`));
  };
  return { photos: await stage("photos"), slugs: await stage("slugs") };
}

/** Gives these layers the staged attachments in place of their own. */
export async function installAttachments(
  session: Session,
  staged: StagedAttachments,
  importedIds: string[],
  publishedIds: string[],
): Promise<void> {
  const ids = [...importedIds, ...publishedIds];
  for (const id of ids) await dropAttachments(session, id);
  for (const kind of ATTACHMENT_KINDS) {
    const columns = new Sql(Object.keys(COLUMNS[kind]).join(", "));
    await session.query(
      sql`insert into ${identifier("mapsift_meta", kind)} (${columns})
        select ${columns} from ${staged[kind].table} where layer_id = any(${ids})`,
      NO_TIMEOUT,
    );
  }
  for (const id of publishedIds) await noteEdit(session, { id, origin: "published" });
}
