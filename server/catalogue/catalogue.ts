import type { Settings } from "../../core/settings/schema.js";
import type { Database } from "../database/database.js";
import { builder, sql } from "../database/sql.js";
import { readStoredKinds } from "./imported/attachments.js";
import { LAYERS_TABLE, readImported } from "./imported/imported.js";
import { describeLayer, layerSettingsOf, type TableFacts } from "./layers/describe.js";
import type { Catalogue, Layer } from "./layers/layer.js";
import { createPublisher } from "./published/publisher.js";
import { EDITS_TABLE } from "./published/relations.js";
import { misspeltSettings } from "./settings-check.js";

/** How often columns and published tables are read again, which no trigger reports. */
const REREAD_INTERVAL_MS = 2000;

export interface CatalogueOptions {
  database(): Promise<Database>;
  settings(): Settings;
  /** Patterns such as `schema.table*`. */
  publish: readonly string[];
  warn(message: string): void;
}

/** Callers share a run, but never one that began before they called: it may have missed their write. */
function shareRuns<Result>(run: () => Promise<Result>): () => Promise<Result> {
  let current: Promise<unknown> = Promise.resolve();
  let next: Promise<Result> | undefined;
  return () => {
    if (!next) {
      next = current.then(() => {
        next = undefined;
        return run();
      });
      current = next.catch(() => undefined);
    }
    return next;
  };
}

/** Compiled once, as every request runs it. */
const CHANGE_DIGEST = sql`select md5(string_agg(version::text, '' order by version)) as digest
  from (${builder(LAYERS_TABLE).select("version").unionAll(builder(EDITS_TABLE).select("version"))}) as versions`;

async function readChangeDigest(database: Database): Promise<string> {
  if (!database.hasCatalogue) return "";
  const [{ digest }] = await database.query<{ digest: string | null }>(CHANGE_DIGEST);
  return digest ?? "";
}

export function createCatalogue(options: CatalogueOptions): Catalogue {
  const warnings = new Set<string>();
  function warnOnce(message: string): void {
    if (!warnings.has(message)) options.warn(message);
    warnings.add(message);
  }
  const readPublished = createPublisher(options.publish, warnOnce);
  let layers = new Map<string, Layer>();
  let lastRead: { at: number; digest: string; settings: Settings } | undefined;

  function describe(facts: TableFacts, settings: Settings): [string, Layer] {
    const layer = describeLayer(facts, layerSettingsOf(settings.layers, facts.id));
    const known = layers.get(layer.id);
    return [layer.id, known?.version === layer.version ? known : layer];
  }

  const currentLayers = shareRuns(async () => {
    const database = await options.database();
    const settings = options.settings();
    const digest = await readChangeDigest(database);
    const isRecent = lastRead !== undefined && performance.now() - lastRead.at < REREAD_INTERVAL_MS;
    if (isRecent && lastRead?.digest === digest && lastRead.settings === settings) return layers;

    const imported = database.hasCatalogue ? await readImported(database) : [];
    const published = await readPublished(database, settings);
    const tables = [...imported, ...published];
    for (const message of misspeltSettings(tables, settings)) warnOnce(message);
    const ids = tables.map(({ id }) => id);
    const stored = database.hasCatalogue ? await readStoredKinds(database, ids) : undefined;
    layers = new Map(tables.map((facts) => describe({ ...facts, stored: stored?.get(facts.id) }, settings)));
    lastRead = { at: performance.now(), digest, settings };
    return layers;
  });

  return {
    list: async () => [...(await currentLayers()).values()],
    find: async (id) => (await currentLayers()).get(id),
  };
}
