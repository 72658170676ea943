// Backs up and restores photos and slugs, of imported layers and of published tables alike.
import { dropAttachments } from "../../catalogue/imported/attachments.js";
import type { CreateStaging, Staging } from "../../catalogue/imported/staging.js";
import { noteEdit } from "../../catalogue/published/publisher.js";
import { NO_TIMEOUT, type Session } from "../../database/database.js";
import { builder, Sql, sql, toRaw } from "../../database/sql.js";
import type { Selection } from "./table-rows.js";

export const ATTACHMENT_KINDS = ["photos", "slugs"] as const;
export type AttachmentKind = (typeof ATTACHMENT_KINDS)[number];
export type StagedAttachments = Record<AttachmentKind, Staging>;

/** The columns of each kind, in their order in a backup, with their types. */
const COLUMNS: Record<AttachmentKind, Record<string, string>> = {
  photos: { layer_id: "text", feature_id: "text", hash: "text", thumbnail: "bytea", large: "bytea" },
  slugs: { layer_id: "text", feature_id: "text", field: "text", slug: "text" },
};

export function attachmentSelection(kind: AttachmentKind): Selection {
  return {
    schema: "mapsift_meta",
    name: kind,
    columns: Object.keys(COLUMNS[kind]),
    where: sql`gone_at is null`,
  };
}

export async function layersWithAttachments(session: Session): Promise<string[]> {
  const selects = ATTACHMENT_KINDS.map((kind) =>
    builder(`mapsift_meta.${kind}`).select("layer_id as id").whereNull("gone_at"),
  );
  return (await session.query<{ id: string }>(builder.union(selects))).map(({ id }) => id).sort();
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
    const columns = Object.keys(COLUMNS[kind]);
    const rows = builder(toRaw(staged[kind].table)).select(columns).whereIn("layer_id", ids);
    const target = builder.raw("?? (??)", [`mapsift_meta.${kind}`, columns]);
    await session.query(builder(target).insert(rows), NO_TIMEOUT);
  }
  for (const id of publishedIds) await noteEdit(session, { id, origin: "published" });
}
