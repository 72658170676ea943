import { errorCode, InputError } from "../../tiles/errors.js";
import type { Database, Session } from "../database/database.js";
import { sql } from "../database/sql.js";
import { quote, quoteAll } from "../layers/import/wording.js";
import {
  type CreateStaging,
  indexStaging,
  layerDefinition,
  type Staging,
  withStaging,
} from "../layers/staging.js";
import { checkLayerId, installLayer, lockLayer, readStoredLayer } from "../layers/store.js";
import { parseSettings, SETTINGS_FILE } from "../settings/file.js";
import { type BackupOptions, type BackupSummary, readSettingsFile } from "./backup.js";
import { type BackedUpLayer, damaged, type Part, readParts } from "./format.js";
import { swapSettings } from "./settings-swap.js";
import { countRows } from "./table-rows.js";

/** PostgreSQL's classes of errors for a bad value and a broken constraint. */
const BAD_DATA = /^2[23]/;

interface StagedLayer {
  layer: BackedUpLayer;
  staging: Staging;
}

/** The names of types are SQL from a file, so only the database's own spelling of each is used. */
async function localType(database: Database, sqlType: string): Promise<string | undefined> {
  const [, name, modifier = "", suffix] =
    /^([a-z][a-z\d_ ]*?)(\(\w+(?:,\d+)?\))?((?: with(?:out)? time zone)?(?:\[\])?)$/.exec(sqlType) ?? [];
  if (!name) return undefined;
  const [{ known }] = await database.query<{ known: boolean }>(
    sql`select exists (select from pg_type where format_type(oid, null) = ${name + suffix}) as known`,
  );
  return known ? name + modifier + suffix : undefined;
}

async function stageLayer(
  database: Database,
  given: BackedUpLayer,
  create: CreateStaging,
  options: BackupOptions,
): Promise<StagedLayer> {
  checkLayerId(given.id);
  const types = new Map<string, string | undefined>();
  for (const { name, sqlType } of given.plan.fields) {
    if (!types.has(sqlType)) types.set(sqlType, await localType(database, sqlType));
    if (types.get(sqlType)) continue;
    options.onWarning?.(
      `This database has no type ${quote(sqlType)}, so ${quote(name)} of ${given.id} becomes text.`,
    );
  }
  const fields = given.plan.fields.map((field) => ({
    ...field,
    sqlType: types.get(field.sqlType) ?? "text",
  }));
  const geometryType = /^geometry\(\w+, ?4326\)$/.exec(given.plan.geometryType)?.[0] ?? "geometry";
  const plan = { ...given.plan, fields, geometryType };
  return { layer: { ...given, plan, featureCount: 0 }, staging: await create(layerDefinition(plan)) };
}

function refusal(taken: string[], hasOtherSettings: boolean): InputError {
  const things = [
    ...(taken.length > 0 ? [`the layer${taken.length > 1 ? "s" : ""} ${quoteAll(taken)}`] : []),
    ...(hasOtherSettings ? [SETTINGS_FILE] : []),
  ];
  return new InputError(`Restoring would overwrite ${things.join(" and ")}. Add --replace to do that.`);
}

async function takenIds(layers: BackedUpLayer[], find: (id: string) => Promise<unknown>): Promise<string[]> {
  const taken: string[] = [];
  for (const { id } of layers) if (await find(id)) taken.push(id);
  return taken;
}

async function fill(
  database: Database,
  parts: AsyncIterable<Part>,
  staged: StagedLayer[],
  path: string,
  onRows: (count: number) => void,
): Promise<void> {
  try {
    for await (const { heading, bytes } of parts) {
      const target = staged.find(({ layer }) => heading.kind === "features" && layer.id === heading.layer);
      if (!target) throw damaged(path);
      await database.copyIn(sql`copy ${target.staging.table} from stdin`, [bytes]);
      const count = countRows(bytes);
      target.layer.featureCount += count;
      onRows(count);
    }
    for (const { layer, staging } of staged) await indexStaging(database, staging, layer.plan);
  } catch (error) {
    throw BAD_DATA.test(errorCode(error) ?? "") ? damaged(path) : error;
  }
}

async function install(session: Session, staged: StagedLayer[], replace = false): Promise<void> {
  const taken = await takenIds(
    staged.map(({ layer }) => layer),
    (id) => lockLayer(session, id),
  );
  if (taken.length > 0 && !replace) throw refusal(taken, false);
  for (const { layer, staging } of staged) await installLayer(session, staging, layer, layer.nextId);
}

/** Settings with a typing error must not keep the data from coming back. */
function checkSettings(settings: Buffer, options: BackupOptions): void {
  try {
    parseSettings(settings, SETTINGS_FILE);
  } catch (error) {
    if (!(error instanceof InputError) || error.message.includes("newer mapsift")) throw error;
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
    const {
      heading: { createdAt, layers },
      bytes: settings,
    } = first;
    checkSettings(settings, options);
    const former = await readSettingsFile(options.dataDir);
    const changesSettings = settings.length > 0 && !former?.equals(settings);
    return await withStaging(database, async (create) => {
      const taken = await takenIds(layers, (id) => readStoredLayer(database, id));
      const overwritesSettings = changesSettings && former !== undefined;
      if (!options.replace && (taken.length > 0 || overwritesSettings))
        throw refusal(taken, overwritesSettings);

      const staged: StagedLayer[] = [];
      for (const layer of layers) staged.push(await stageLayer(database, layer, create, options));
      const total = layers.reduce((sum, { featureCount }) => sum + featureCount, 0);
      let done = 0;
      await fill(database, parts, staged, path, (count) => {
        options.signal?.throwIfAborted();
        done += count;
        options.onProgress?.(done, total);
      });

      options.signal?.throwIfAborted();
      // The settings go first, as they may hide columns of the layers.
      const undoSettings = changesSettings ? swapSettings(options.dataDir, settings, former) : undefined;
      await database
        .transaction((session) => install(session, staged, options.replace))
        .catch((error) => {
          undoSettings?.();
          throw error;
        });
      const counts = staged.map(({ layer: { id, featureCount } }) => ({ id, featureCount }));
      return { createdAt, layers: counts, hasSettings: settings.length > 0 };
    });
  } finally {
    await parts.return(undefined);
  }
}
