import { errorCode, InputError, NewerFormatError } from "../../../core/errors.js";
import { quoteAll } from "../../../core/text/quoting.js";
import {
  type CreateStaging,
  indexStaging,
  layerDefinition,
  type Staging,
  withStaging,
} from "../../catalogue/imported/staging.js";
import { checkLayerId, installLayer, lockLayer } from "../../catalogue/imported/store.js";
import type { Database, Session } from "../../database/database.js";
import { sql } from "../../database/sql.js";
import { parseSettings, readSettingsFile, SETTINGS_FILE, swapSettings } from "../../settings/file.js";
import {
  installAttachments,
  layersWithAttachments,
  type StagedAttachments,
  stageAttachments,
} from "./attachments.js";
import { type BackupOptions, type BackupSummary, totalFeatures } from "./backup.js";
import { type BackedUpLayer, type Contents, damaged, type Part, readParts } from "./format.js";
import { localPlan } from "./local-plan.js";
import { countRows } from "./table-rows.js";

/** PostgreSQL's classes of errors for a bad value and a broken constraint. */
const BAD_DATA = /^2[23]/;

/** A backup's rows, in the database but not yet in use. */
interface Staged {
  layers: Map<string, { layer: BackedUpLayer; staging: Staging }>;
  attachments: StagedAttachments;
  photoCount: number;
}

/** Locks the backup's layers, and throws if they or anything else would be overwritten. */
async function refuseOverwriting(
  session: Session,
  contents: Contents,
  overwritesSettings: boolean,
): Promise<void> {
  const taken: string[] = [];
  for (const { id } of contents.layers) if (await lockLayer(session, id)) taken.push(id);
  const published = (await layersWithAttachments(session)).filter((id) => contents.published.includes(id));
  const conflicts: string[] = [];
  if (taken.length > 0) conflicts.push(`the ${taken.length > 1 ? "layers" : "layer"} ${quoteAll(taken)}`);
  if (published.length > 0) conflicts.push(`the photos and slugs of ${quoteAll(published)}`);
  if (overwritesSettings) conflicts.push(SETTINGS_FILE);
  if (conflicts.length === 0) return;
  throw new InputError(`Restoring would overwrite ${conflicts.join(" and ")}. Add --replace to do that.`);
}

async function createTables(
  database: Database,
  contents: Contents,
  create: CreateStaging,
  options: BackupOptions,
): Promise<Staged> {
  const staged: Staged = { layers: new Map(), attachments: await stageAttachments(create), photoCount: 0 };
  for (const layer of contents.layers) {
    checkLayerId(layer.id);
    const plan = await localPlan(database, layer, options.onWarning);
    staged.layers.set(layer.id, {
      layer: { ...layer, plan, featureCount: 0 },
      staging: await create(layerDefinition(plan)),
    });
  }
  return staged;
}

/** Gives false where the part has no place in the backup's contents. */
async function load(database: Database, { heading, bytes }: Part, staged: Staged): Promise<boolean> {
  const target = heading.kind === "features" ? staged.layers.get(heading.layer) : undefined;
  const staging = heading.kind === "attachments" ? staged.attachments[heading.of] : target?.staging;
  if (!staging) return false;
  await database.copyIn(sql`copy ${staging.table} from stdin`, [bytes]);
  if (target) target.layer.featureCount += countRows(bytes);
  if (staging === staged.attachments.photos) staged.photoCount += countRows(bytes);
  return true;
}

async function install(session: Session, contents: Contents, staged: Staged, replace = false): Promise<void> {
  if (!replace) await refuseOverwriting(session, contents, false);
  for (const { layer, staging } of staged.layers.values())
    await installLayer(session, staging, layer, layer.nextId);
  await installAttachments(session, staged.attachments, [...staged.layers.keys()], contents.published);
}

/** Settings with a typing error must not keep the data from coming back. */
function checkSettings(settings: Buffer, options: BackupOptions): void {
  try {
    parseSettings(settings, SETTINGS_FILE);
  } catch (error) {
    if (!(error instanceof InputError) || error instanceof NewerFormatError) throw error;
    options.onWarning?.(error.message);
  }
}

/** Restores everything in the backup, or nothing. Layers that it does not hold stay as they are. */
export async function restoreBackup(
  database: Database,
  path: string,
  options: BackupOptions,
): Promise<BackupSummary> {
  const parts = readParts(path);
  try {
    const first: Part | undefined = (await parts.next()).value;
    if (first?.heading.kind !== "contents") throw damaged(path);
    const { heading: contents, bytes: settings } = first;
    checkSettings(settings, options);
    const former = await readSettingsFile(options.dataDir);
    const changesSettings = settings.length > 0 && !former?.equals(settings);
    return await withStaging(database, async (create) => {
      const overwritesSettings = changesSettings && former !== undefined;
      if (!options.replace)
        await database.transaction((session) => refuseOverwriting(session, contents, overwritesSettings));
      const staged = await createTables(database, contents, create, options);
      const layers = [...staged.layers.values()].map(({ layer }) => layer);
      for await (const part of parts) {
        options.signal?.throwIfAborted();
        if (!(await load(database, part, staged))) throw damaged(path);
        options.onProgress?.(totalFeatures(layers), totalFeatures(contents.layers));
      }
      for (const { layer, staging } of staged.layers.values())
        await indexStaging(database, staging, layer.plan);
      options.signal?.throwIfAborted();

      // The settings go first, as they may hide columns of the layers.
      const undoSettings = changesSettings ? swapSettings(options.dataDir, settings, former) : undefined;
      try {
        await database.transaction((session) => install(session, contents, staged, options.replace));
      } catch (error) {
        undoSettings?.();
        throw error;
      }
      return {
        createdAt: contents.createdAt,
        layers,
        photoCount: staged.photoCount,
        hasSettings: settings.length > 0,
      };
    });
  } catch (error) {
    throw BAD_DATA.test(errorCode(error) ?? "") ? damaged(path) : error;
  } finally {
    await parts.return(undefined);
  }
}
