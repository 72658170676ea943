import type { ImportSummary } from "../../core/api/imports.js";
import { IMPORT_TYPES, type ImportType } from "../../core/api/imports.js";
import { counted } from "../../core/text/counts.js";
import { readStoredLayer, type StoredLayer } from "../catalogue/imported/imported.js";
import {
  indexStaging,
  layerDefinition,
  type Staging,
  type TablePlan,
  withStaging,
} from "../catalogue/imported/staging.js";
import {
  appendToLayer,
  checkLayerId,
  installLayer,
  lockLayer,
  reserveIds,
} from "../catalogue/imported/store.js";
import type { Database } from "../database/database.js";
import { requireWritable } from "../database/open.js";
import { SQL_TYPES } from "./binary-copy.js";
import { type Examined, layerNameOf, withExamined } from "./examine.js";
import { loadFeatures } from "./load.js";
import type { Target } from "./plan.js";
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
function targetOf(layer: StoredLayer): Target {
  const typeOf = (sqlType: string): ImportType =>
    IMPORT_TYPES.find((type) => SQL_TYPES[type] === sqlType) ?? "text";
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

/** For the rows that replace a layer's and bring no id of their own. */
async function firstNewId(database: Database, id: string, { plan, survey }: Examined): Promise<number> {
  if (!plan.keepsIds) return reserveIds(database, id, survey.validCount);
  const { absentCount, largest } = survey.ids;
  return absentCount === 0 ? 1 : Math.max(await reserveIds(database, id, absentCount), largest + 1);
}

function warnOfLostPhotos(count: number, { warn }: Examined): void {
  if (count === 0) return;
  const advice = "A file that has the feature ids, such as the layer's download, keeps them.";
  warn(`The replaced features took ${counted(count, "photo")} with them. ${advice}`);
}

function storedLayerOf(
  id: string,
  plan: TablePlan,
  { reader }: Examined,
  options: ImportOptions,
): StoredLayer {
  const { title, description, attribution } = options;
  const { extent, types } = reader.placer;
  const geometryTypes = [...types].map((type) => type.toUpperCase()).sort();
  return { id, title, description, attribution, plan, featureCount: reader.count, extent, geometryTypes };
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
  return withExamined(path, options, destination, (examined) => {
    const { table, plan, survey, reader } = examined;
    const rejected = options.skipInvalid && rejectedPath ? new RejectedFile(rejectedPath, table) : undefined;
    return withStaging(database, async (createStaging) => {
      try {
        const tablePlan = tablePlanOf(plan, survey.placer.types, existing?.plan);
        const staging = await createStaging(layerDefinition(tablePlan));
        const firstId = mode === "replace" ? await firstNewId(database, id, examined) : 1;
        await loadFeatures(database, staging.table, examined, { firstId, rejected, options });
        await rejected?.close();
        options.onProgress?.({ phase: "indexing", rows: reader.count, totalRows: reader.count });
        const layer = storedLayerOf(id, tablePlan, examined, options);
        options.signal?.throwIfAborted();
        if (extended) await appendToLayer(database, staging, layer);
        else warnOfLostPhotos(await install(database, staging, layer, options), examined);
      } catch (error) {
        await rejected?.discard();
        throw error;
      }
      return { ...examined.summary(true), rejectedPath: reader.invalid.count > 0 ? rejectedPath : undefined };
    });
  });
}
