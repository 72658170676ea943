import { IMPORT_TYPES, type ImportSummary, type ImportType } from "../../core/api/imports.js";
import { counted } from "../../core/text/counts.js";
import { readStoredLayer, type StoredLayer } from "../catalogue/imported/imported.js";
import { indexStaging, layerDefinition, type Staging, withStaging } from "../catalogue/imported/staging.js";
import {
  appendToLayer,
  checkLayerId,
  installLayer,
  lockLayer,
  reserveIds,
} from "../catalogue/imported/store.js";
import type { Database } from "../database/database.js";
import { requireWritable } from "../database/open.js";
import { type Analysis, layerNameOf, withAnalysis } from "./analysis.js";
import { COLUMN_TYPES } from "./binary-copy.js";
import { loadFeatures } from "./load.js";
import type { FieldTypes } from "./plan.js";
import { RejectedFile } from "./rejected-file.js";
import { ImportError, type ImportOptions } from "./table/options.js";
import { tablePlanOf } from "./table-plan.js";

export interface ImportResult extends ImportSummary {
  /** Where skipped rows were saved. */
  rejectedPath?: string;
}

function layerExists(id: string): ImportError {
  const message = `The layer "${id}" exists. Add --replace or --append, or give another --layer.`;
  return new ImportError(message, "mode", ["replace", "append"]);
}

/** A column of a type that somebody gave it by SQL is loaded as text, and cast. */
function targetOf(layer: StoredLayer): FieldTypes {
  const typeOf = (sqlType: string): ImportType =>
    IMPORT_TYPES.find((type) => COLUMN_TYPES[type].sqlType === sqlType) ?? "text";
  // The layer's coordinate fields are filled from the geometry.
  const fields = layer.plan.fields.filter(({ axis }) => !axis);
  return new Map(fields.map(({ name, sqlType }) => [name, typeOf(sqlType)]));
}

/** Gives the number of photos that went with the rows of a replaced layer. */
async function install(
  database: Database,
  staging: Staging,
  layer: StoredLayer,
  { mode, signal }: ImportOptions,
): Promise<number> {
  await indexStaging(database, staging, layer.plan);
  signal?.throwIfAborted();
  return database.transaction(async (session) => {
    if ((await lockLayer(session, layer.id)) && mode !== "replace") throw layerExists(layer.id);
    return installLayer(session, staging, layer);
  });
}

/** When a layer is replaced, the first id for rows that have none of their own. */
async function firstNewId(database: Database, id: string, { plan, profile }: Analysis): Promise<number> {
  if (!plan.keepsIds) return reserveIds(database, id, profile.validCount);
  const { absentCount, maxId } = profile.ids;
  return absentCount === 0 ? 1 : Math.max(await reserveIds(database, id, absentCount), maxId + 1);
}

function warnOfLostPhotos(count: number, { context }: Analysis): void {
  if (count === 0) return;
  const advice = "A file that has the feature ids, such as the layer's download, keeps them.";
  context.warn(`The replaced features took ${counted(count, "photo")} with them. ${advice}`);
}

/** Makes a layer of a file, or replaces or extends one. It happens wholly or not at all. */
export async function importFile(
  database: Database,
  path: string,
  options: ImportOptions = {},
): Promise<ImportResult> {
  const id = layerNameOf(path, options);
  checkLayerId(id);
  requireWritable(database);
  const { mode = "create", rejectedPath } = options;
  const existing = await readStoredLayer(database, id);
  if (existing && mode === "create") throw layerExists(id);
  const extended = mode === "append" ? existing : undefined;

  const destination = { target: extended && targetOf(extended), keyColumn: existing?.plan.keyColumn };
  return withAnalysis(path, options, destination, (analysis) => {
    const { table, plan, profile, reader, summary } = analysis;
    const rejected = options.skipInvalid && rejectedPath ? new RejectedFile(rejectedPath, table) : undefined;
    return withStaging(database, async (createStaging) => {
      try {
        const tablePlan = tablePlanOf(plan, profile.geometries.types, existing?.plan);
        const staging = await createStaging(layerDefinition(tablePlan));
        const firstId = mode === "replace" ? await firstNewId(database, id, analysis) : 1;
        await loadFeatures(database, staging.table, analysis, firstId, rejected);
        options.onProgress?.({ phase: "indexing", rows: reader.validCount, totalRows: reader.validCount });
        const { title, description, attribution } = options;
        const { extent, types } = reader.geometries;
        const geometryTypes = [...types].map((type) => type.toUpperCase()).sort();
        const contents = { plan: tablePlan, featureCount: reader.validCount, extent, geometryTypes };
        const layer = { id, title, description, attribution, ...contents };
        options.signal?.throwIfAborted();
        if (extended) await appendToLayer(database, staging, layer);
        else warnOfLostPhotos(await install(database, staging, layer, options), analysis);
      } catch (error) {
        await rejected?.discard();
        throw error;
      }
      return { ...summary(reader), rejectedPath: reader.invalidCount > 0 ? rejectedPath : undefined };
    });
  });
}
